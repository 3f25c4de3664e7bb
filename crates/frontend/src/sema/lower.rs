//! From types as written to types as meant.

use std::sync::Arc;

use super::env::Meaning;
use super::infer::{Local, Typer};
use super::{
    Field, ObjectBase, ObjectTy, Parameter, RecordHome, RecordTy, Ref, Signature, Ty, TyFlags, TyKind,
    conventions,
};
use crate::arc::{self, Ownership};
use crate::syntax::{
    Arithmetic, DeclId, DeclRole, EnumId, NameUse, Qualifiers, RecordId, Storage, TypeId, TypeKind,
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
            TypeKind::Wrapped(_) => inner,
            TypeKind::Pointer(_) => match inner.kind {
                TyKind::Interface(object) => {
                    let qualifiers = inner.qualifiers & Qualifiers::KINDOF;
                    Ty { kind: TyKind::Object(object), qualifiers, flags: inner.flags, ..Ty::default() }
                }
                _ => inner.pointer(),
            },
            TypeKind::Block(_) => inner
                .signature()
                .map(|signature| TyKind::Block(Arc::clone(signature)).into())
                .unwrap_or_default(),
            TypeKind::Array { length, .. } => {
                let length = length.and_then(|length| {
                    self.expr(length);
                    u32::try_from(self.tree.constant(length)?).ok()
                });
                TyKind::Array(Arc::new(inner), length).into()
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
                    None if self.is_used_as(name, NameUse::ValueType) => aliased(Ty::default()),
                    None => interface(name).guessed(),
                },
            },
        }
    }

    fn is_used_as(&self, name: Symbol, used: NameUse) -> bool {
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
        TyKind::Record(Arc::new(RecordTy { tag, is_union: record.is_union, definition })).into()
    }

    fn enum_type(&mut self, id: EnumId) -> Ty {
        let declared = &self.tree[id];
        if self.segment.is_none() {
            declared
                .enumerators
                .iter()
                .for_each(|enumerator| self.scopes.bind(enumerator.name.symbol, Local::Enumerator));
        }
        let elsewhere = || self.env.enum_underlying(declared.tag?.symbol);
        let underlying = match (declared.underlying, elsewhere()) {
            (Some(underlying), _) => self.lower(underlying),
            (None, Some(other)) => Typer::at_file_scope(self.env, other.segment, self.depth).lower(other.id),
            (None, None) => Ty::default(),
        };
        if underlying.is_integer() { underlying.kind.into() } else { Arithmetic::Int.into() }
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
                    ty = TyKind::Vector(Arc::new(ty)).into()
                }
                _ => {}
            }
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
                fields.push(Arc::new(Field {
                    name: None,
                    ty: self.lower(declaration.base),
                    declaration: None,
                }));
            }
            for &id in &declaration.decls {
                let ty = self.decl_type(id);
                self.record_decl(id, &ty);
                let declaration = self.segment.map(|segment| Ref::new(segment, id));
                fields.push(Arc::new(Field {
                    name: self.tree[id].name.map(|name| name.symbol),
                    ty,
                    declaration,
                }));
            }
        }
        fields.into()
    }
}
