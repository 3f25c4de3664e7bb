//! Names, valid across the project, for the places that outlive a call.

use std::sync::Arc;

use objc_arc_frontend::arc::{Ownership, is_counted};
use objc_arc_frontend::sema::{
    Field, Global, Ivar, MethodSource, Owner, RecordHome, Ref, Resolution, Ty, TyKind, Variable,
};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::{self, DeclId, Designator, ExprId, ExprKind, StmtKind, UnaryOp};
use objc_arc_frontend::{Analysis, Body, Symbol, sym};

use super::{Action, Routine, is_out_reference, is_pool};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    /// Two classes of a project may share a name, so `home` is the file of the interface.
    Ivar {
        class: Symbol,
        home: FileId,
        name: Symbol,
    },
    /// A property, as seen from a file that does not know its ivar.
    Property {
        class: Symbol,
        home: FileId,
        name: Symbol,
    },
    /// `file` is that of a static one.
    Global {
        name: Symbol,
        file: Option<FileId>,
    },
    /// A static local, or a local array or pointer, by where its name is declared.
    Local(Symbol, Span),
    Field(Symbol, Span),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Storage {
    pub(crate) slot: Slot,
    /// It is the elements of the array that the slot is, or points to.
    pub(crate) elements: bool,
}

fn class_home(analysis: &Analysis, class: Symbol) -> FileId {
    analysis
        .env()
        .class(class)
        .interface
        .map_or(FileId::NONE, |interface| analysis.segment(interface.segment).file())
}

impl Slot {
    pub(crate) fn ivar(analysis: &Analysis, class: Symbol, name: Symbol) -> Self {
        Self::Ivar { class, home: class_home(analysis, class), name }
    }

    pub(crate) fn property(analysis: &Analysis, class: Symbol, name: Symbol) -> Self {
        Self::Property { class, home: class_home(analysis, class), name }
    }

    pub(crate) fn global(analysis: &Analysis, global: &Global) -> Self {
        let file = global
            .declarations
            .first()
            .filter(|_| global.is_static)
            .map(|decl| analysis.segment(decl.segment).file());
        Self::Global { name: global.name, file }
    }

    pub(crate) fn field(analysis: &Analysis, decl: Ref<DeclId>) -> Option<Self> {
        analysis.env()[decl]
            .name
            .map(|name| Self::Field(name.symbol, analysis.span(decl.segment, name.range())))
    }

    pub(crate) fn local(routine: &Routine, decl: DeclId) -> Option<Self> {
        routine.tree()[decl].name.map(|name| Self::Local(name.symbol, routine.tokens().span(name.range())))
    }

    pub(crate) fn name(self) -> Symbol {
        let (Self::Ivar { name, .. }
        | Self::Property { name, .. }
        | Self::Global { name, .. }
        | Self::Local(name, _)
        | Self::Field(name, _)) = self;
        name
    }
}

impl From<Slot> for Storage {
    fn from(slot: Slot) -> Self {
        Self { slot, elements: false }
    }
}

impl Storage {
    /// What a declaration of type `ty` gives to hold objects in, if anything.
    pub(crate) fn declared(slot: Slot, ty: &Ty) -> Option<(Self, &Ty)> {
        let held = ty.pointee().filter(|_| !ty.is_retainable()).map_or(ty, Ty::element);
        (is_counted(held) && !is_pool(held)).then_some((Self { slot, elements: !ty.is_retainable() }, held))
    }
}

/// What an lvalue, or a getter's result, stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    Variable(Variable),
    Stored(Storage),
    /// What a parameter of type `id *` points to.
    Out(u32),
    /// Memory that nothing is known about.
    Opaque,
}

impl Routine {
    fn ivar_slot(&self, ivar: &Ivar) -> Slot {
        Slot::ivar(&self.analysis, ivar.class, ivar.name)
    }

    /// The slot that `expr` names, whatever its type.
    pub(crate) fn slot(&self, expr: ExprId) -> Option<Slot> {
        let expr = self.tree().without_parens(expr);
        match self.types().resolution(expr) {
            Resolution::Variable(Variable::Local(decl)) => Slot::local(self, *decl),
            Resolution::Ivar(ivar) => Some(self.ivar_slot(ivar)),
            Resolution::Global(global) if global.ty.signature().is_none() || global.ty.is_block() => {
                Some(Slot::global(&self.analysis, global))
            }
            Resolution::Field(field) => match field.declaration {
                Some(decl) => Slot::field(&self.analysis, decl),
                None => Some(Slot::Field(field.name?, self.span)),
            },
            _ => None,
        }
    }

    /// The property that `expr` reads or writes through an accessor: its slot, and whether the
    /// setter retains, where that is known.
    pub(crate) fn accessed(&self, expr: ExprId) -> Option<(Slot, Option<bool>)> {
        let (env, send) = (self.env(), self.types().send(expr)?);
        // A message to `id` is taken for the accessor if no other class declares that selector.
        let only_owner = || {
            let method =
                send.method.as_ref().filter(|method| !matches!(method.source, MethodSource::Declared(_)))?;
            let is_alone = env.methods_named(send.selector, false).all(|other| other.owner == method.owner);
            if let Owner::Class(owner) = method.owner {
                Some(owner).filter(|_| is_alone && send.selector.as_str().ends_with(':'))
            } else {
                None
            }
        };
        let (class, selector) =
            (send.class.or_else(only_owner).filter(|_| !send.is_class)?, send.selector.as_str());
        let name = match (&self.tree()[expr].kind, send.method.as_ref().map(|method| method.source)) {
            (ExprKind::Index { .. }, _) => return None,
            (ExprKind::Member { name, .. }, _) => name.symbol,
            (_, Some(MethodSource::Getter(property) | MethodSource::Setter(property))) => {
                env[property.with(env[property].decl)].name?.symbol
            }
            _ if selector.contains(':') => return None,
            _ => send.selector,
        };
        let Some(property) = env.property(class, name) else {
            return self.released_getter(expr).map(|slot| (slot, None));
        };
        let owner = if let Owner::Class(owner) = property.owner { owner } else { class };
        let retains = property.ownership.map(|ownership| ownership == Ownership::Strong);
        Some(match env.syntheses(owner).iter().find(|synthesis| synthesis.property.name == name) {
            Some(synthesis) => {
                let retains = synthesis.generates_setter.then_some(retains == Some(true));
                (env.ivar(owner, synthesis.ivar).map(|ivar| self.ivar_slot(&ivar))?, retains)
            }
            None => (Slot::property(&self.analysis, owner, name), Some(retains == Some(true))),
        })
    }

    /// The ivar behind `[[self name] release]`, where `name` is a method that only returns it.
    fn released_getter(&self, expr: ExprId) -> Option<Slot> {
        self.operations.at(self.user(expr)?).filter(|operation| operation.action == Action::Release)?;
        let method = self.types().send(expr)?.method.as_ref()?;
        let is_it = |body: &&Body| {
            body.types()
                .method()
                .is_some_and(|own| own.selector == method.selector && own.owner == method.owner)
        };
        let body = self.analysis.bodies().iter().find(is_it)?;
        let tree = body.tree();
        let StmtKind::Compound(list) = &tree[body.root()?].kind else { return None };
        let StmtKind::Return(Some(mut value)) = tree[*list.first()?].kind else { return None };
        while let ExprKind::Message { receiver, selector: sym::RETAIN | sym::AUTORELEASE, .. } =
            tree[tree.without_parens(value)].kind
        {
            value = receiver;
        }
        if let Resolution::Ivar(ivar) = body.types().resolution(tree.without_parens(value)) {
            Some(self.ivar_slot(ivar))
        } else {
            None
        }
    }

    /// Whether reading `expr` gives what was stored there. A read-only property may compute its value.
    pub(crate) fn is_plain_read(&self, expr: ExprId) -> bool {
        match (self.types().send(expr), self.accessed(expr)) {
            (None, _) => true,
            (Some(_), Some((Slot::Property { class, name, .. }, _))) => {
                self.env().property(class, name).is_some_and(|found| found.setter.is_some())
            }
            (Some(_), found) => found.is_some(),
        }
    }

    pub(crate) fn location(&self, expr: ExprId) -> Option<Location> {
        let (tree, expr) = (self.tree(), self.tree().without_parens(expr));
        let base = match (&tree[expr].kind, self.types().resolution(expr)) {
            _ if self.types().cxx().element(expr).is_some() => return None,
            (_, &Resolution::Variable(Variable::Parameter(index)))
                if is_out_reference(self.types().ty(expr)) =>
            {
                return Some(Location::Out(index));
            }
            (_, Resolution::Super) => return Some(Location::Variable(Variable::SelfValue)),
            (_, Resolution::Variable(Variable::Local(decl)))
                if matches!(tree[*decl].storage, syntax::Storage::Static | syntax::Storage::Extern) =>
            {
                return self.slot(expr).map(|slot| Location::Stored(slot.into()));
            }
            (_, Resolution::Variable(variable)) => return Some(Location::Variable(*variable)),
            (
                ExprKind::Member { .. } | ExprKind::Message { .. },
                Resolution::Property(_) | Resolution::Send(_),
            ) => {
                return self.accessed(expr).map(|(slot, _)| Location::Stored(slot.into()));
            }
            (ExprKind::Name(_) | ExprKind::Member { .. }, Resolution::Undeclared) => {
                return Some(Location::Opaque);
            }
            (ExprKind::Index { base, .. }, Resolution::None) | (ExprKind::Unary(UnaryOp::Deref, base), _) => {
                *base
            }
            _ => return self.slot(expr).map(|slot| Location::Stored(slot.into())),
        };
        Some(self.pointee_location(base))
    }

    /// What the pointer or array `base` leads to.
    pub(crate) fn pointee_location(&self, base: ExprId) -> Location {
        let base = self.tree().without_parens(base);
        match (&self.tree()[base].kind, self.types().variable(base)) {
            (_, Some(Variable::Parameter(index))) => Location::Out(index),
            (
                ExprKind::Binary(_, inner, _)
                | ExprKind::Unary(
                    UnaryOp::PostIncrement
                    | UnaryOp::PreDecrement
                    | UnaryOp::PreIncrement
                    | UnaryOp::PostDecrement,
                    inner,
                ),
                _,
            ) => self.pointee_location(*inner),
            (ExprKind::Index { base: outer, .. }, _)
                if matches!(self.types().ty(base).kind, TyKind::Array(..)) =>
            {
                self.pointee_location(*outer)
            }
            _ => self
                .slot(base)
                .map_or(Location::Opaque, |slot| Location::Stored(Storage { slot, elements: true })),
        }
    }

    /// What a declaration in the body, or at file scope, gives to hold objects in. A plain local gives nothing.
    pub(crate) fn declared_storage(&self, decl: DeclId) -> Option<Storage> {
        let (declared, ty) = (&self.tree()[decl], self.types().decl_type(decl));
        let slot = match declared.role {
            syntax::DeclRole::File => {
                Slot::global(&self.analysis, &*self.env().global(declared.name?.symbol)?)
            }
            _ if declared.storage == syntax::Storage::Static || !ty.is_retainable() => {
                Slot::local(self, decl)?
            }
            _ => return None,
        };
        Storage::declared(slot, ty).map(|(storage, _)| storage)
    }

    pub(crate) fn storage(&self, expr: ExprId) -> Option<Storage> {
        if let Location::Stored(storage) = self.location(self.tree().without_casts(expr))? {
            Some(storage)
        } else {
            None
        }
    }
}

impl Routine {
    /// The field that each value of a struct's initializer list goes to, where that is plain and its type is wanted.
    pub(crate) fn initialized_fields(
        &self,
        list: ExprId,
        is_wanted: fn(&Ty) -> bool,
    ) -> Vec<Option<Storage>> {
        let (ExprKind::InitList(elements), TyKind::Record(record)) =
            (&self.tree()[list].kind, &self.types().ty(list).kind)
        else {
            return Vec::new();
        };
        let Some(RecordHome::FileScope(record)) = record.definition else { return Vec::new() };
        let (fields, mut next) = (self.env().fields(record), Some(0));
        let mut found = Vec::new();
        for element in elements {
            let index = match element.designators[..] {
                [] => next,
                [Designator::Field(name)] => fields.iter().position(|field| field.name == Some(name.symbol)),
                _ => None,
            };
            // Where braces are left out, the values no longer go to the fields one by one.
            let is_whole = |field: &&Arc<Field>| {
                !matches!(field.ty.kind, TyKind::Array(..) | TyKind::Record(_))
                    || matches!(self.tree()[element.value].kind, ExprKind::InitList(_))
            };
            let field = index
                .and_then(|index| fields.get(index))
                .filter(|field| field.name.is_some())
                .filter(is_whole);
            next = field.and(index).map(|index| index + 1);
            let declaration = field.filter(|field| is_wanted(&field.ty)).and_then(|field| field.declaration);
            found.push(declaration.and_then(|decl| Slot::field(&self.analysis, decl)).map(Storage::from));
        }
        found
    }
}

impl Routine {
    /// What `value` is stored through: the left side of an assignment, or a setter's message.
    pub(crate) fn store_target(&self, value: ExprId) -> Option<ExprId> {
        let user = self.user(value)?;
        match self.tree()[user].kind {
            ExprKind::Assign { target, .. } => Some(self.tree().without_parens(target)),
            ExprKind::Message { .. } => Some(user),
            _ => None,
        }
    }

    /// The storage that `expr` itself names, with no parentheses or casts around it.
    pub(crate) fn named_storage(&self, expr: ExprId) -> Option<Storage> {
        let may_name = matches!(
            self.tree()[expr].kind,
            ExprKind::Name(_)
                | ExprKind::Member { .. }
                | ExprKind::Message { .. }
                | ExprKind::Index { .. }
                | ExprKind::Unary(UnaryOp::Deref, _)
        );
        let ty = self.types().ty(expr);
        (may_name && (ty.is_retainable() || ty.is_void())).then(|| self.storage(expr))?
    }
}
