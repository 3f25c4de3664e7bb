//! Local declarations.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Extent, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{Decl, DeclFlags, DeclId, ExprId, ExprKind, Qualifiers, Storage, TypeKind};

use super::{Binding, Lowerer, Value};
use crate::ir::{Owner, OwnerId, Role};
use crate::module::Spelling;

/// What a variable starts with.
pub(super) enum Start {
    Nothing,
    Initializer(ExprId),
    Value(Value),
}

fn aligned(ty: &Ty) -> String {
    ty.alignment.map(|bytes| format!(" __attribute__((aligned({bytes})))")).unwrap_or_default()
}

impl Lowerer<'_, '_> {
    pub(super) fn bind(&mut self, variable: Variable, binding: Binding) {
        if let Some(frame) = self.frames.last_mut() {
            frame.names.push(binding.code.clone());
        }
        self.bindings.insert(variable, binding);
    }

    /// A variable keeps its name unless that would hide another, which a cleanup may still need.
    pub(super) fn local_name(&mut self, decl: &Decl) -> String {
        let Some(name) = decl.name.map(|name| name.symbol) else { return self.fresh("Unnamed") };
        let hides = self.frames.iter().flat_map(|frame| &frame.names).any(|other| other == name.as_str())
            || self.tree[decl.ty].kind == TypeKind::Inferred && self.module.env.declares(name);
        if hides { format!("{name}_{}", self.fresh("")) } else { name.to_string() }
    }

    pub(super) fn variable_owner(
        &mut self,
        variable: Variable,
        name: &str,
        role: Role,
        decl: Option<&Decl>,
    ) -> OwnerId {
        let uses = self.usage.uses(variable);
        let label = decl.and_then(|decl| decl.name).map_or(name, |name| name.symbol.as_str());
        let init =
            decl.and_then(|decl| decl.init).map(|init| &self.tree[self.tree.without_parens(init)].kind);
        self.add_owner(Owner {
            is_constant: !uses.is_assigned && !uses.is_address_taken,
            is_precise: uses.is_address_taken || decl.is_some_and(has_precise_lifetime),
            stays_local: !uses.escapes && !uses.is_captured && matches!(init, Some(ExprKind::Block { .. })),
            ..Owner::new(name.to_owned(), label.to_owned(), role)
        })
    }

    /// Computes the lengths of the variable arrays in `ty`, unless a typedef has.
    pub(super) fn compute_lengths(&mut self, ty: &Ty) {
        for level in std::iter::successors(Some(ty), |ty| ty.pointee()) {
            if let Some(Extent::Body(length)) = level.extent
                && self.lengths.insert(length)
            {
                let name = format!("_Length{}", length.index());
                self.run(format!("_Size {name}"));
                self.full_expression(length, |this| {
                    let value = this.value(length);
                    this.run(format!("{name} = {}", value.code));
                });
            }
        }
    }

    pub(super) fn declare(&mut self, id: DeclId, start: Start) {
        let (decl, ty, variable) = (&self.tree[id], self.types.decl_type(id), Variable::Local(id));
        self.compute_lengths(ty);
        self.module.at = self.body.tokens().span(decl.focus());
        let symbol = decl.name.map_or(Symbol::new(""), |name| name.symbol);
        match decl.storage {
            Storage::Typedef => return,
            Storage::Static if !matches!(ty.kind, TyKind::Function(_)) => return self.declare_static(id, ty),
            storage if storage == Storage::Extern || matches!(ty.kind, TyKind::Function(_)) => {
                let binding =
                    Binding { is_static: true, ..Binding::new(self.module.external(symbol, ty), ty) };
                return self.bind(variable, binding);
            }
            _ => {}
        }
        if matches!(ty.kind, TyKind::Interface(_) | TyKind::Void) {
            return self.module.invalid(format!("`{symbol}` cannot have the type `{ty}`"));
        }
        let name = self.local_name(decl);
        if decl.flags.contains(DeclFlags::BLOCK) && self.usage.uses(variable).is_captured {
            let place = self.declare_byref(id, &name);
            self.start_variable(&place, ty, start, symbol.as_str(), true);
        } else if self.module.ownership(ty) == Some(Ownership::Strong) {
            self.declare_strong(id, &name, start);
        } else {
            self.bind(variable, Binding::new(&name, ty));
            self.declare_plain(&name, ty, start, symbol.as_str());
        }
        if let Some(function) = decl.attributes.get(Symbol::new("cleanup")).and_then(|each| each.argument) {
            let Some(global) = self.module.env.global(function) else {
                return self.module.invalid(format!("the cleanup function `{function}` is not declared"));
            };
            let (function, place) = (self.module.global(&global), &self.bindings[&variable].code);
            self.defer_guarded(
                ["_Arc_callCleanup", &format!("&{place}"), &format!("(_Size){function}")],
                None,
            );
        }
    }

    fn declare_strong(&mut self, id: DeclId, name: &str, start: Start) {
        let (decl, ty) = (&self.tree[id], self.types.decl_type(id));
        let owner = self.variable_owner(Variable::Local(id), name, Role::Local, Some(decl));
        self.owners[owner].is_precise |= decl.attributes.has(Symbol::new("cleanup"));
        self.begin_owner(owner);
        self.bind(Variable::Local(id), Binding { owner: Some(owner), ..Binding::new(name, ty) });
        match start {
            Start::Nothing => {}
            Start::Value(value) => self.acquire(owner, value, ty.is_block()),
            Start::Initializer(init) => self.full_expression(init, |this| {
                let value = this.scalar_initializer(init, ty);
                this.acquire(owner, value, ty.is_block());
            }),
        }
    }

    fn declare_plain(&mut self, name: &str, ty: &Ty, start: Start, label: &str) {
        let declaration = self.module.variable(ty, name) + &aligned(ty);
        let is_managed = self.module.is_managed(ty);
        if let Start::Initializer(init) = start
            && self.is_plain_initializer(init, ty)
        {
            let text = self.braced_initializer(init, ty);
            return self.run(format!("{declaration} = {text}"));
        }
        self.run(declaration);
        let is_list = matches!(start, Start::Initializer(init) if self.is_list(init, ty));
        if is_managed || is_list || self.counts(ty.element()) {
            self.run(format!("_Arc_zero({name})"));
        }
        if is_managed {
            self.destroy_later(name, ty, label);
        }
        self.start_variable(name, ty, start, label, false);
    }

    /// A variable that `is_shared` may be assigned by a block before its own initializer ends.
    fn start_variable(&mut self, place: &str, ty: &Ty, start: Start, label: &str, is_shared: bool) {
        match start {
            Start::Nothing => {}
            Start::Value(value) => self.initialize(place, ty, value, label),
            Start::Initializer(init) => self.full_expression(init, |this| {
                if is_shared && ty.is_retainable() {
                    let value = this.scalar_initializer(init, ty);
                    this.store(place, ty, value, label);
                } else {
                    this.fill(place, ty, init, label);
                }
            }),
        }
    }

    /// It moves to file scope if a block may need it, unless it holds addresses of labels.
    fn declare_static(&mut self, id: DeclId, ty: &Ty) {
        let (decl, tree) = (&self.tree[id], self.tree);
        let is_label = |node| matches!(node, objc_arc_frontend::syntax::Node::Expr(it) if matches!(tree[it].kind, ExprKind::LabelAddress(_)));
        let moves = self.usage.has_blocks && !decl.init.is_some_and(|init| tree.any(init, is_label));
        let mut name = self.local_name(decl);
        if moves {
            name = self.module.fresh(&format!("{name}__"));
        }
        let thread = if decl.flags.contains(DeclFlags::THREAD_LOCAL) { "__thread " } else { "" };
        let spelled = self.module.spell(ty, &name, Qualifiers::empty(), Spelling::Definition);
        let declaration = format!("static {thread}{spelled}{}", aligned(ty));
        self.bind(Variable::Local(id), Binding { is_static: true, ..Binding::new(&name, ty) });
        let value =
            decl.init.map(|init| format!(" = {}", self.constant_initializer(init, ty))).unwrap_or_default();
        if moves {
            self.module.declare(&format!("{declaration};"));
            self.module.define_data(&format!("{declaration}{value};"));
        } else {
            self.run(format!("{declaration}{value}"));
        }
    }
}

pub(super) fn has_precise_lifetime(decl: &Decl) -> bool {
    decl.attributes.has(Symbol::new("objc_precise_lifetime"))
}
