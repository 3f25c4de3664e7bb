//! From types as written to types as meant.

use std::sync::Arc;

use super::env::Meaning;
use super::infer::{Local, Typer, enumerator_type};
use super::{
    Extent, Field, ObjectBase, ObjectTy, Parameter, RecordHome, RecordTy, Ref, Signature, Ty, TyFlags,
    TyKind, conventions,
};
use crate::arc::{self, Ownership};
use crate::syntax::{
    Arithmetic, Attributes, DeclId, DeclRole, EnumId, ExprKind, NameUse, Qualifiers, RecordId, Storage,
    TypeId, TypeKind,
};
use crate::{Symbol, sym};

/// Bounds chains of typedefs, and ends cycles among them.
const MAX_DEPTH: u32 = 200;

/// A type whose ownership qualifier has not found its place: in `__weak NSString *s` it is written
/// on the class and belongs to the pointer.
struct Partial {
    ty: Ty,
    floating: Option<Ownership>,
}

impl Typer<'_> {
    pub(super) fn lower(&mut self, id: TypeId) -> Ty {
        if self.depth > MAX_DEPTH {
            return Ty::default();
        }
        self.depth += 1;
        let ty = self.lower_partial(id).ty;
        self.depth -= 1;
        self.record_type(id, &ty);
        ty
    }

    fn lower_partial(&mut self, id: TypeId) -> Partial {
        let written = &self.tree[id];
        let inner = self.tree.derived_from(id).map(|inner| self.lower_partial(inner));
        let (inner, floating) = inner.map_or((Ty::default(), None), |inner| (inner.ty, inner.floating));
        let mut ty = match &written.kind {
            TypeKind::Void => TyKind::Void.into(),
            TypeKind::Arithmetic(arithmetic) => (*arithmetic).into(),
            TypeKind::Implicit => Arithmetic::Int.into(),
            TypeKind::VaList => TyKind::VaList.into(),
            TypeKind::Inferred => Ty::default(),
            TypeKind::Named { name, arguments, .. }
                if self.tree.is_cxx()
                    && let Some(ty) = self.cxx_type(*name, arguments) =>
            {
                ty
            }
            TypeKind::Named { name, arguments, protocols } => {
                let mut ty = self.named_type(*name);
                if let TyKind::Object(object) | TyKind::Interface(object) = &mut ty.kind
                    && arguments.len() + protocols.len() > 0
                {
                    let object = Arc::make_mut(object);
                    object.protocols.extend(protocols.iter().map(|protocol| protocol.symbol));
                    object.arguments.extend(arguments.iter().map(|&argument| self.lower(argument)));
                    ty.alias = None;
                }
                ty
            }
            TypeKind::Parameter { index, bound } => {
                let bound = bound.and_then(|bound| self.lower(bound).object().cloned());
                let object =
                    ObjectTy { parameter: Some(*index), ..bound.unwrap_or(ObjectTy::new(ObjectBase::Id)) };
                TyKind::Object(Arc::new(object)).into()
            }
            TypeKind::Record(record) => self.record_type_of(*record),
            TypeKind::Enum(id) => self.enum_type(*id),
            TypeKind::Of(operand) => self.expr(*operand),
            TypeKind::Wrapped(_) if self.tree.cxx().is_reference(id) => {
                Ty { flags: inner.flags | TyFlags::REFERENCE, ..inner }
            }
            TypeKind::Wrapped(_) => inner,
            TypeKind::Pointer(_) => match inner.kind {
                TyKind::Interface(object) => {
                    let qualifiers = inner.qualifiers & Qualifiers::KINDOF;
                    Ty { kind: TyKind::Object(object), qualifiers, flags: inner.flags, ..Ty::default() }
                }
                _ if std::iter::successors(Some(&inner), |ty| ty.pointee())
                    .nth(MAX_DEPTH as usize)
                    .is_some() =>
                {
                    Ty::default()
                }
                _ => inner.pointer(),
            },
            TypeKind::Block(_) => inner
                .signature()
                .map(|signature| TyKind::Block(Arc::clone(signature)).into())
                .unwrap_or_default(),
            TypeKind::Array { length, .. } => {
                let count = length.and_then(|length| {
                    self.expr(length);
                    u32::try_from(self.constant(length)?).ok()
                });
                let extent = length.filter(|_| count.is_none()).map(|length| match self.segment {
                    Some(segment) => Extent::FileScope(Ref::new(segment, length)),
                    None => Extent::Body(length),
                });
                Ty { extent, ..TyKind::Array(Arc::new(inner), count).into() }
            }
            TypeKind::Function { parameters, variadic, prototype, .. } => {
                let parameters = parameters.iter().map(|&parameter| self.parameter(parameter)).collect();
                let signature = Signature {
                    result: inner,
                    parameters,
                    variadic: *variadic,
                    prototype: *prototype,
                    returns_retained: false,
                };
                TyKind::Function(Arc::new(signature)).into()
            }
        };
        if !written.qualifiers.is_empty() {
            ty.change_element(|element| element.qualifiers |= written.qualifiers);
        }
        let floating = floating.filter(|_| !self.is_later_declarator(id));
        let mut floating = written.ownership.first().map(|written| written.ownership).or(floating);
        // Clang ignores a qualifier on a C pointer, even one that is marked `NSObject`.
        if floating.is_some() && matches!(ty.element().kind, TyKind::Object(_) | TyKind::Block(_)) {
            ty.change_element(|element| {
                element.ownership = floating.take();
                element.flags -= TyFlags::INFERRED_OWNERSHIP;
            });
        }
        Partial { ty, floating }
    }

    /// In `__weak A *a, *b`, clang gives the qualifier to `a` alone.
    fn is_later_declarator(&self, pointer: TypeId) -> bool {
        let TypeKind::Pointer(base) = self.tree[pointer].kind else { return false };
        let mut earlier = self.tree.type_ids().take(pointer.index()).skip(base.index());
        earlier.any(|other| matches!(self.tree[other].kind, TypeKind::Pointer(shared) if shared == base))
    }

    pub(super) fn named_type(&mut self, name: Symbol) -> Ty {
        let interface =
            |class: Symbol| Ty::from(TyKind::Interface(Arc::new(ObjectTy::new(ObjectBase::Instance(class)))));
        let aliased = |ty: Ty| Ty { alias: Some(name), ..ty };
        if let Some(Local::Typedef(decl)) = self.scopes.get(name) {
            return aliased(self.local_type(decl));
        }
        match name {
            sym::ID => ObjectBase::Id.into(),
            sym::CLASS_TYPE => ObjectBase::Class.into(),
            sym::INSTANCETYPE => ObjectBase::InstanceType.into(),
            sym::SEL => TyKind::Selector.into(),
            sym::PROTOCOL_TYPE => interface(name),
            _ => match self.env.meaning(name) {
                Some(Meaning::Typedef(decl)) => aliased(self.env.decl_type_at(decl, self.depth)),
                Some(Meaning::Class(class)) => interface(class),
                _ if self.env.is_complete() && !self.is_used_as(name, NameUse::Class) => {
                    aliased(Ty::default())
                }
                _ if self.is_used_as(name, NameUse::Class) => interface(name).guessed(),
                _ => match conventions::guess_type(name.as_str()) {
                    Some(ty) => aliased(ty).guessed(),
                    None if self.is_used_as(name, NameUse::ValueType) || self.env.is_of_c_library(name) => {
                        aliased(Ty::default())
                    }
                    None => interface(name).guessed(),
                },
            },
        }
    }

    pub(super) fn is_used_as(&self, name: Symbol, used: NameUse) -> bool {
        let here = || self.tree.undeclared.iter().any(|(other, how)| other.symbol == name && *how == used);
        self.env.uses_of_undeclared(name).any(|how| how == used) || self.segment.is_none() && here()
    }

    fn record_type_of(&mut self, id: RecordId) -> Ty {
        let record = &self.tree[id];
        let tag = record.tag.map(|tag| tag.symbol);
        let definition = match (&record.fields, self.segment) {
            (Some(_), Some(segment)) => Some(RecordHome::FileScope(Ref::new(segment, id))),
            (Some(_), None) => {
                tag.inspect(|&tag| self.tags.bind(tag, id));
                Some(RecordHome::Body(id))
            }
            (None, _) => tag.and_then(|tag| {
                self.tags
                    .get(tag)
                    .map(RecordHome::Body)
                    .or_else(|| self.env.record(tag).map(RecordHome::FileScope))
            }),
        };
        let (is_union, is_class) = (record.is_union, self.is_class(definition));
        let ty =
            TyKind::Record(Arc::new(RecordTy { tag, is_union, definition, arguments: Vec::new(), is_class }))
                .into();
        // The names in a local record's fields mean what they do here.
        if definition == Some(RecordHome::Body(id)) {
            self.fields(&ty);
        }
        ty
    }

    fn enum_type(&mut self, id: EnumId) -> Ty {
        let declared = &self.tree[id];
        let local = if self.segment.is_none() { self.bind_enumerators(id) } else { Vec::new() };
        let elsewhere = || self.env.enum_underlying(declared.tag?.symbol);
        let underlying = match (declared.underlying, elsewhere()) {
            (Some(underlying), _) => self.lower(underlying),
            (None, Some(other)) => Typer::at_file_scope(self.env, other.segment, self.depth).lower(other.id),
            (None, None) => Ty::default(),
        };
        if underlying.is_integer() {
            return underlying.kind.into();
        }
        let defined = match self.segment.filter(|_| !declared.enumerators.is_empty()) {
            Some(segment) => Some(Ref::new(segment, id)),
            None => {
                declared.tag.filter(|_| local.is_empty()).and_then(|tag| self.env.enum_definition(tag.symbol))
            }
        };
        let values =
            defined.map_or_else(|| local.into(), |defined| self.env.enumerators(defined, self.depth));
        let widest = values.iter().map(|&value| enumerator_type(value)).max();
        let is_signed = values.iter().any(|value| value.is_none_or(|value| value < 0));
        let holder = match widest {
            Some(Arithmetic::Int) if !is_signed => Arithmetic::UnsignedInt,
            Some(wider) if wider > Arithmetic::Int && is_signed => Arithmetic::LongLong,
            _ => widest.unwrap_or(Arithmetic::Int),
        };
        Ty { flags: TyFlags::PLAIN_ENUM, ..holder.into() }
    }

    /// The largest alignment that the attributes ask for.
    fn alignment(&mut self, attributes: &Attributes) -> Option<u32> {
        let asked = attributes.0.iter().filter(|each| matches!(each.name, sym::ALIGNED | sym::ALIGNAS));
        let bytes = asked.filter_map(|attribute| match attribute.value.map(|id| (id, &self.tree[id].kind)) {
            Some((_, ExprKind::Type(ty))) => {
                let ty = self.lower(*ty);
                u32::try_from(self.layout(&ty)?.alignment).ok()
            }
            Some((value, _)) => u32::try_from(self.constant(value)?).ok(),
            None => Some(16),
        });
        bytes.filter(|bytes| bytes.is_power_of_two()).max()
    }

    /// The type of a declarator, with what its attributes and ARC's inference add.
    pub(super) fn decl_type(&mut self, id: DeclId) -> Ty {
        let decl = &self.tree[id];
        let mut ty = self.lower(decl.ty);
        for attribute in &decl.attributes.0 {
            match (attribute.name, &mut ty.kind) {
                (sym::NS_OBJECT, TyKind::Pointer(_)) => ty.flags |= TyFlags::NS_OBJECT,
                (sym::NS_RETURNS_RETAINED, TyKind::Function(signature) | TyKind::Block(signature))
                    if decl.role != DeclRole::Property =>
                {
                    Arc::make_mut(signature).returns_retained = signature.result.is_retainable();
                }
                (sym::VECTOR_SIZE | sym::EXT_VECTOR_TYPE, TyKind::Arithmetic(_)) => {
                    let unit = self.layout(&ty).filter(|_| attribute.name == sym::VECTOR_SIZE);
                    let count = attribute.value.and_then(|value| u32::try_from(self.constant(value)?).ok());
                    let extent =
                        count.map(|count| Extent::Lanes(count / unit.map_or(1, |unit| unit.size as u32)));
                    ty = Ty { extent, ..TyKind::Vector(Arc::new(ty)).into() }
                }
                _ => {}
            }
        }
        ty.alignment = self.alignment(&decl.attributes).max(ty.alignment);
        if let Some(init) = decl.init {
            ty = self.completed(ty, init);
        }
        match decl.role {
            DeclRole::Parameter => arc::infer_parameter(ty),
            DeclRole::Property => ty,
            _ if decl.storage == Storage::Typedef => ty,
            _ => arc::infer_object(ty),
        }
    }

    pub(super) fn parameter(&mut self, id: DeclId) -> Parameter {
        let decl = &self.tree[id];
        let ty = self.decl_type(id);
        self.record_decl(id, &ty);
        Parameter {
            name: decl.name.map(|name| name.symbol),
            ty,
            consumed: decl.attributes.has(sym::NS_CONSUMED),
            cf_consumed: decl.attributes.has(sym::CF_CONSUMED),
        }
    }

    pub(super) fn fields_of(&mut self, record: RecordId) -> Arc<[Arc<Field>]> {
        let mut fields = Vec::new();
        for declaration in self.tree[record].fields.iter().flatten() {
            if matches!(self.tree[declaration.base].kind, TypeKind::Record(inner) if self.tree[inner].tag.is_none())
                && declaration.decls.is_empty()
            {
                fields.push(Field::new(None, self.lower(declaration.base), None));
            }
            for &id in &declaration.decls {
                let (decl, ty) = (&self.tree[id], self.decl_type(id));
                self.record_decl(id, &ty);
                let width = decl.width.and_then(|width| u32::try_from(self.constant(width)?).ok());
                fields.push(Field {
                    declaration: self.segment.map(|segment| Ref::new(segment, id)),
                    is_packed: decl.attributes.has(sym::PACKED),
                    ..Field::new(decl.name.map(|name| name.symbol), ty, width)
                });
            }
        }
        let record = &self.tree[record];
        for field in &mut fields {
            field.is_packed |= record.attributes.has(sym::PACKED);
            if let Some(limit) = record.packing.filter(|_| !field.is_packed) {
                let natural = self.layout(field.ty.element()).filter(|_| field.width.is_none());
                field.alignment = natural.map(|natural| limit.min(natural.alignment as u32));
                field.is_packed = true;
            }
        }
        if let Some(first) = fields.first_mut() {
            first.alignment = first.alignment.max(self.alignment(&record.attributes));
        }
        fields.into_iter().map(Arc::new).collect()
    }
}
