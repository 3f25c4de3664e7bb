//! Identifiers, and the members of records and objects.

use std::sync::Arc;

use super::{Local, Resolution, Typer, Variable, enumerator_type};
use crate::arc::{self, Family};
use crate::sema::env::Meaning;
use crate::sema::{Field, ObjectBase, RecordHome, Ty, TyKind, conventions};
use crate::syntax::{Arithmetic, DeclId, ExprId, Qualifiers, Storage};
use crate::{Symbol, sym};

impl Typer<'_> {
    pub(super) fn name(&mut self, expr: ExprId, name: Symbol) -> Ty {
        let (resolution, ty) = self
            .local(expr, name)
            .or_else(|| self.tree.is_cxx().then(|| self.cxx_name(expr, name))?)
            .or_else(|| self.implicit(name))
            .unwrap_or_else(|| self.file_scope(expr, name));
        self.resolve(expr, resolution);
        ty
    }

    fn local(&mut self, expr: ExprId, name: Symbol) -> Option<(Resolution, Ty)> {
        let (variable, blocks) = match self.scopes.get(name)? {
            Local::Variable(variable, blocks) => (variable, blocks),
            Local::Enumerator(value) => {
                self.record_constant(expr, value);
                return Some((Resolution::Enumerator, enumerator_type(value).into()));
            }
            Local::Typedef(_) => return Some(self.class_name(name)),
        };
        let ty = match variable {
            Variable::Local(decl) => self.local_type(decl),
            Variable::Parameter(index) => self.out.signature.parameters.get(index as usize)?.ty.clone(),
            Variable::SelfValue | Variable::Command => return None,
        };
        if !matches!(variable, Variable::Local(decl) if self.lives_outside_the_frame(decl, &ty)) {
            self.capture(variable, blocks);
        }
        Some((Resolution::Variable(variable), ty))
    }

    fn lives_outside_the_frame(&self, decl: DeclId, ty: &Ty) -> bool {
        matches!(self.tree[decl].storage, Storage::Static | Storage::Extern)
            || matches!(ty.kind, TyKind::Function(_))
    }

    /// Notes that each open block, but for the first `outside`, uses `variable`.
    fn capture(&mut self, variable: Variable, outside: usize) {
        for block in &self.blocks[outside..] {
            let captures = self.out.captures.entry(block.literal).or_default();
            if !captures.contains(&variable) {
                captures.push(variable);
            }
        }
    }

    /// What a method has in scope without declaring it.
    fn implicit(&mut self, name: Symbol) -> Option<(Resolution, Ty)> {
        let class = self.class()?;
        if name == sym::CMD {
            self.capture(Variable::Command, 0);
            return Some((Resolution::Variable(Variable::Command), TyKind::Selector.into()));
        }
        let receiver = |class: Option<Symbol>| match self.in_class_method() {
            true if self.self_replaced_at.is_some() && name == sym::SELF => Ty::from(ObjectBase::Id),
            true => Ty::from(ObjectBase::Class),
            false => class.map_or(ObjectBase::Id, ObjectBase::Instance).into(),
        };
        let found = match name {
            sym::SELF => {
                let is_init =
                    self.out.method.as_ref().is_some_and(|method| method.family == Some(Family::Init));
                (Resolution::Variable(Variable::SelfValue), arc::self_type(receiver(Some(class)), is_init))
            }
            sym::SUPER => (Resolution::Super, receiver(self.env.class(class).superclass())),
            _ if self.in_class_method() => return None,
            _ => self
                .env
                .ivar(class, name)
                .map(|ivar| (Resolution::Ivar(Arc::clone(&ivar)), ivar.ty.clone()))?,
        };
        self.capture(Variable::SelfValue, 0);
        Some(found)
    }

    pub(super) fn file_scope(&mut self, expr: ExprId, name: Symbol) -> (Resolution, Ty) {
        match self.env.meaning(name) {
            Some(Meaning::Global) => match self.env.global_at(name, self.depth) {
                Some(global) => (Resolution::Global(Arc::clone(&global)), global.ty.clone()),
                None => (Resolution::Undeclared, Ty::default()),
            },
            Some(Meaning::Enumerator(declared)) => {
                let underlying = self.env[declared]
                    .underlying
                    .map(|ty| Typer::at_file_scope(self.env, declared.segment, self.depth).lower(ty));
                let value = self.env.enumerator(declared, name, self.depth);
                self.record_constant(expr, value);
                (
                    Resolution::Enumerator,
                    underlying.filter(Ty::is_integer).unwrap_or(enumerator_type(value).into()),
                )
            }
            Some(Meaning::Class(_) | Meaning::Typedef(_)) => self.class_name(name),
            None if matches!(name.as_str(), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let character = Ty { qualifiers: Qualifiers::CONST, ..Arithmetic::Char.into() };
                (Resolution::None, TyKind::Array(Arc::new(character), None).into())
            }
            None if self.env.is_complete() => (Resolution::Undeclared, Ty::default()),
            None => (Resolution::Undeclared, conventions::guess_variable(name.as_str())),
        }
    }

    /// A type's name in an expression, which makes sense only for a class.
    pub(super) fn class_name(&mut self, name: Symbol) -> (Resolution, Ty) {
        match &self.named_type(name).kind {
            TyKind::Interface(object) if let ObjectBase::Instance(class) = object.base => {
                (Resolution::Class(class), ObjectBase::Class.into())
            }
            _ => (Resolution::Undeclared, Ty::default()),
        }
    }

    pub(super) fn member(&mut self, expr: ExprId, base: ExprId, name: Symbol, arrow: bool) -> Ty {
        let written = if arrow { self.expr(base) } else { self.receiver_expr(base) };
        if self.tree.is_cxx()
            && let Some(ty) = self.cxx_member(expr, base, name, arrow, &written)
        {
            return ty;
        }
        let container = if arrow && written.object().is_none() {
            written.pointee().cloned().unwrap_or_default()
        } else {
            written
        };
        let (resolution, ty) = match &container.kind {
            TyKind::Object(_) | TyKind::Unknown | TyKind::Block(_) if !arrow => {
                return self.property(expr, base, &container, name);
            }
            TyKind::Object(object) | TyKind::Interface(object) => {
                let class = if let ObjectBase::Instance(class) = object.base { Some(class) } else { None };
                let ivar = class.and_then(|class| self.env.ivar(class, name));
                ivar.map(|ivar| (Resolution::Ivar(Arc::clone(&ivar)), ivar.ty.clone()))
            }
            TyKind::Vector(element) => Some((
                Resolution::None,
                if name.as_str().len() == 1 { (**element).clone() } else { Ty::default() },
            )),
            _ => self.field(&container, name, 0).map(|field| {
                let mut ty = field.ty.clone();
                ty.qualifiers |= container.qualifiers & Qualifiers::CONST;
                (Resolution::Field(field), ty)
            }),
        }
        .unwrap_or_else(|| {
            let is_guessed = !self.env.is_complete() && container.object().is_none();
            (
                Resolution::Undeclared,
                if is_guessed { conventions::guess_field(name.as_str()) } else { Ty::default() },
            )
        });
        self.resolve(expr, resolution);
        ty
    }

    pub(in crate::sema) fn fields(&mut self, record: &Ty) -> Arc<[Arc<Field>]> {
        let TyKind::Record(record) = &record.kind else { return Arc::default() };
        let later = || record.tag.and_then(|tag| self.tags.get(tag)).map(RecordHome::Body);
        match record.definition.or_else(later) {
            Some(RecordHome::FileScope(record)) if self.depth == 0 => self.env.fields(record),
            // Inside `typeof`, a record may be asked for its fields while they are being typed.
            Some(RecordHome::FileScope(record)) => {
                Typer::at_file_scope(self.env, record.segment, self.depth + 32).fields_of(record.id)
            }
            Some(RecordHome::Body(id)) if self.segment.is_none() => {
                if let Some(known) = self.out.local_fields.get(&id) {
                    return Arc::clone(known);
                }
                self.out.local_fields.insert(id, Arc::default());
                let fields = self.fields_of(id);
                self.out.local_fields.insert(id, Arc::clone(&fields));
                fields
            }
            _ => Arc::default(),
        }
    }

    /// Looks inside anonymous members too.
    pub(super) fn field(&mut self, record: &Ty, name: Symbol, depth: u32) -> Option<Arc<Field>> {
        self.fields(record).iter().find_map(|field| match field.name {
            Some(own) => (own == name).then(|| Arc::clone(field)),
            None if depth < 64 => self.field(&field.ty, name, depth + 1),
            None => None,
        })
    }
}
