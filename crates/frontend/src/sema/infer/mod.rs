//! Resolves the names of one body and gives each expression a type.
//!
//! One pass goes over the tree in the order of the source. What cannot be resolved has the unknown
//! type, which every operation accepts and passes on.

mod builtin;
mod constant;
mod cxx;
mod expr;
mod initializer;
mod message;
mod name;
mod result;
mod stmt;

use std::sync::Arc;

pub(super) use constant::enumerator_type;
pub use cxx::{CxxFacts, Part, Sink};
pub use result::{Conversion, ConversionSite, Inference, Lookup, PropertyAccess, Resolution, Send, Variable};

use super::env::composite;
use super::{Env, MethodSource, ObjectBase, Owner, Ref, SegmentId, Ty, TyKind};
use crate::Symbol;
use crate::scopes::Scopes;
use crate::syntax::{DeclId, DeclRole, ExprId, MethodId, RecordId, StmtId, Tree, TypeId};

/// What a body is the body of, with its outermost block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The initializers of a segment's globals. Its tree is the segment's own.
    FileScope(SegmentId),
    Function(Ref<DeclId>, StmtId),
    Method(Ref<MethodId>, StmtId),
}

#[derive(Clone, Copy)]
pub(super) enum Local {
    /// With the number of block literals around its declaration.
    Variable(Variable, usize),
    Typedef(DeclId),
    Enumerator(Option<i128>),
}

/// A block literal whose body is being typed.
struct OpenBlock {
    literal: ExprId,
    /// `None` until a `return` gives it, if the literal does not.
    result: Option<Ty>,
}

pub(super) struct Typer<'a> {
    pub(super) env: &'a Env,
    pub(super) tree: &'a Tree,
    /// The segment whose declarations `tree` holds. `None` in the tree of a body.
    pub(super) segment: Option<SegmentId>,
    pub(super) depth: u32,
    pub(super) scopes: Scopes<Local>,
    pub(super) tags: Scopes<RecordId>,
    blocks: Vec<OpenBlock>,
    /// The class of C++ whose member function this is.
    this: Option<Ref<RecordId>>,
    /// The class in which the last member of C++ was looked up.
    holder: Ty,
    /// Where the first assignment to `self` ends, in a class method of MRC. From there on it may be any object.
    self_replaced_at: Option<u32>,
    /// Its tables are empty, and stay so, when only a declaration's type is asked for.
    out: Inference,
}

pub(crate) fn infer(env: &Env, tree: &Tree, subject: Subject) -> Inference {
    let segment = if let Subject::FileScope(segment) = subject { Some(segment) } else { None };
    let mut typer = Typer::new(env, tree, segment, 0);
    typer.out = Inference::sized_for(tree);
    match subject {
        Subject::FileScope(_) => {
            tree.decl_ids()
                .filter(|&id| tree[id].role == DeclRole::File && tree[id].init.is_some())
                .for_each(|id| typer.declare(id));
        }
        Subject::Function(decl, root) => {
            let global = match tree.is_cxx() {
                true => typer.enter_function(decl),
                false => env[decl].name.and_then(|name| env.global(name.symbol)),
            };
            let merged = global.as_ref().and_then(|global| global.ty.signature().cloned());
            let own = env.decl_type(decl).signature().cloned();
            // A prototype adds attributes to a definition, but a K&R definition keeps its own names.
            typer.out.signature =
                merged.filter(|_| own.as_ref().is_some_and(|own| own.prototype)).or(own).unwrap_or_default();
            // Overloads of C++ that differ only in `const` or in a class count as one function.
            if let Some(global) = global.as_ref().filter(|_| tree.is_cxx()) {
                let own = composite(global.ty.clone(), env.decl_type(decl));
                typer.out.signature = own.signature().cloned().unwrap_or_default();
            }
            typer.out.function = global;
            typer.body(env.tree(decl.segment).parameters(env[decl].ty), decl.segment, root);
        }
        Subject::Method(declared, root) => {
            let method = env.method(MethodSource::Declared(declared));
            typer.out.signature = Arc::clone(&method.signature);
            typer.out.method = Some(method);
            if tree.is_cxx() {
                typer.link_method();
            }
            typer.body(&env[declared].parameters, declared.segment, root);
        }
    }
    typer.out.conversions.sort_by_key(|conversion| conversion.value);
    typer.out.conversions.shrink_to_fit();
    typer.out
}

impl<'a> Typer<'a> {
    fn new(env: &'a Env, tree: &'a Tree, segment: Option<SegmentId>, depth: u32) -> Self {
        Self {
            env,
            tree,
            segment,
            depth,
            scopes: Scopes::default(),
            tags: Scopes::default(),
            blocks: Vec::new(),
            this: None,
            holder: Ty::default(),
            self_replaced_at: None,
            out: Inference::default(),
        }
    }

    pub(super) fn at_file_scope(env: &'a Env, segment: SegmentId, depth: u32) -> Self {
        Self::new(env, env.tree(segment), Some(segment), depth)
    }

    fn body(&mut self, parameters: &[DeclId], segment: SegmentId, root: StmtId) {
        for (&decl, index) in parameters.iter().zip(0..) {
            if let Some(name) = self.env[Ref::new(segment, decl)].name {
                self.scopes.bind(name.symbol, Local::Variable(Variable::Parameter(index), 0));
            }
        }
        if self.in_class_method() && self.env.mode() == crate::Mode::Mrc {
            let tree = self.tree;
            let replaces = |id: &ExprId| matches!(tree[*id].kind, crate::syntax::ExprKind::Assign { target, .. } if tree[target].kind == crate::syntax::ExprKind::Name(crate::sym::SELF));
            self.self_replaced_at = tree.expr_ids().filter(replaces).map(|id| tree[id].range.end).min();
        }
        self.stmt(root);
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        self.tags.open();
        let result = inside(self);
        self.tags.close();
        self.scopes.close();
        result
    }

    /// The class whose method this is.
    fn class(&self) -> Option<Symbol> {
        self.out.method.as_ref().and_then(|method| match method.owner {
            Owner::Class(class) => Some(class),
            Owner::Protocol(_) => None,
        })
    }

    fn in_class_method(&self) -> bool {
        self.out.method.as_ref().is_some_and(|method| method.is_class)
    }

    /// `ty` with `instancetype` read as the current class.
    fn concrete(&self, ty: &Ty) -> Ty {
        match (&ty.kind, self.class()) {
            (TyKind::Object(object), Some(class)) if object.base == ObjectBase::InstanceType => {
                ObjectBase::Instance(class).into()
            }
            _ => ty.clone(),
        }
    }

    pub(super) fn local_type(&self, decl: DeclId) -> Ty {
        self.out.decls.get(decl.index()).cloned().unwrap_or_default()
    }

    pub(super) fn record_decl(&mut self, decl: DeclId, ty: &Ty) {
        if let Some(slot) = self.out.decls.get_mut(decl.index()) {
            slot.clone_from(ty);
        }
    }

    pub(super) fn record_type(&mut self, id: TypeId, ty: &Ty) {
        if let Some(slot) = self.out.types.get_mut(id.index()) {
            slot.clone_from(ty);
        }
    }

    fn resolve(&mut self, expr: ExprId, resolution: Resolution) {
        if let Some(slot) = self.out.resolutions.get_mut(expr.index()) {
            *slot = resolution;
        }
    }

    fn convert(&mut self, value: ExprId, from: &Ty, to: &Ty, site: ConversionSite) {
        if self.tree.is_cxx() && self.cxx_convert(value, from, to) {
            return;
        }
        let arithmetic = |ty: &Ty| matches!(ty.kind, TyKind::Arithmetic(_));
        if !(to.is_unknown() || arithmetic(from) && arithmetic(to)) {
            self.out.conversions.push(Conversion { value, to: to.clone(), site });
        }
    }

    /// Types `value`, which is converted to `to`.
    fn expr_as(&mut self, value: ExprId, to: &Ty, site: ConversionSite) {
        let from = self.expr(value);
        self.convert(value, &from, to, site);
    }
}
