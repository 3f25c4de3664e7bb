//! Functions and variables at file scope.

use std::sync::Arc;

use objc_arc_frontend::sema::{Global, Ref, SegmentId, Subject, Ty, TyKind};
use objc_arc_frontend::syntax::{Decl, DeclFlags, DeclId, ExprId, ExprKind, Qualifiers, Storage, TokenRange};
use objc_arc_frontend::{Body, Symbol, sym};
use rustc_hash::FxHashSet;

use super::{Module, Spelling};
use crate::lower;

/// The attributes that change what is emitted, and that GCC takes as they are written.
const KEPT_ATTRIBUTES: &str = "alias cold const constructor destructor hot malloc noinline noreturn pure \
    returns_twice section target tls_model used visibility weak";
/// Those that make a root of something static.
const ROOT_ATTRIBUTES: [&str; 3] = ["constructor", "destructor", "used"];

/// The globals that a body names without calling them.
pub(super) fn escaping_functions(body: &Body) -> Vec<Symbol> {
    let tree = body.tree();
    let callee =
        |id: ExprId| if let ExprKind::Call { callee, .. } = tree[id].kind { Some(callee) } else { None };
    let called: FxHashSet<ExprId> = tree.expr_ids().filter_map(callee).collect();
    let others = tree.expr_ids().filter(|id| !called.contains(id));
    others.filter_map(|id| Some(body.types().global(id)?.name)).collect()
}

impl<'a> Module<'a> {
    pub(super) fn tokens(&self, segment: SegmentId, range: TokenRange) -> String {
        let tokens = self.analysis.segment(segment).tokens().slice(range);
        tokens.iter().map(|token| token.symbol.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn decls(&self, global: &Global) -> impl Iterator<Item = &'a Decl> + Clone {
        let env = self.env;
        global.declarations.iter().map(move |&decl| &env[decl])
    }

    fn has_attribute(&self, global: &Global, names: &[&str]) -> bool {
        self.decls(global).flat_map(|decl| &decl.attributes.0).any(|each| names.contains(&each.name.as_str()))
    }

    /// An inline definition that is not also the external one becomes a private copy.
    fn is_private(&self, global: &Global) -> bool {
        let is_inline = |decl: &Decl| decl.flags.contains(DeclFlags::INLINE);
        let inline_only = match self.has_attribute(global, &["gnu_inline"]) {
            true => self.decls(global).any(|decl| is_inline(decl) && decl.storage == Storage::Extern),
            false => self.decls(global).all(|decl| is_inline(decl) && decl.storage != Storage::Extern),
        };
        global.is_static || global.is_defined && inline_only
    }

    /// Whether the function returns at +1 by a private agreement with its callers, which saves the
    /// handoff. It holds only where this unit has every call.
    pub(crate) fn hands_over_result(&self, global: &Global) -> bool {
        self.options.optimise
            && self.is_arc
            && global.is_static
            && !self.escaping.contains(&global.name)
            && global.declarations.iter().all(|decl| !self.env.is_system(decl.segment))
            && !self.has_attribute(global, &["used", "ns_returns_autoreleased"])
    }

    pub(super) fn root(&mut self, decl: Ref<DeclId>) {
        let name = self.env[decl].name.filter(|_| self.env[decl].storage != Storage::Typedef);
        let Some(global) = name.and_then(|name| self.env.global(name.symbol)) else { return };
        // A static function is lowered even if nothing uses it, so that its errors are reported.
        let is_own_function = self.function_bodies.contains_key(&decl)
            && self.analysis.segment(decl.segment).file() == self.analysis.file();
        let is_exported = global.is_defined && !self.is_private(&global);
        if is_exported
            || is_own_function
            || self.has_attribute(&global, &ROOT_ATTRIBUTES)
            || self.has_attribute(&global, &["alias"])
        {
            self.at = self.analysis.span(decl.segment, self.env[decl].focus());
            self.global(&global);
        }
    }

    fn storage(&self, global: &Global) -> String {
        let is_thread_local = self.decls(global).any(|decl| decl.flags.contains(DeclFlags::THREAD_LOCAL));
        let is_inline = self.decls(global).any(|decl| decl.flags.contains(DeclFlags::INLINE));
        let linkage = match self.is_private(global) {
            true if is_inline && !global.ty.signature().is_some_and(|it| it.result.is_retainable()) => {
                "static inline "
            }
            true => "static ",
            false => "",
        };
        format!("{linkage}{}", if is_thread_local { "__thread " } else { "" })
    }

    /// Declares `global`, and gives its name.
    pub(crate) fn global(&mut self, global: &Arc<Global>) -> String {
        let name = global.name.as_str();
        self.once(format!("global {name}"), "", |this, _| {
            if global.ty.is_unknown() && this.has_attribute(global, &["overloadable"]) {
                return this.unsupported("overloaded functions");
            }
            let mut suffix = String::new();
            let mut attributes: Vec<String> =
                global.ty.alignment.map(|bytes| format!("aligned({bytes})")).into_iter().collect();
            for &decl in &global.declarations {
                for attribute in &this.env[decl].attributes.0 {
                    if attribute.name == sym::ASM {
                        suffix = this.tokens(decl.segment, attribute.range);
                    } else if KEPT_ATTRIBUTES.split(' ').any(|kept| kept == attribute.name.as_str()) {
                        attributes.push(this.tokens(decl.segment, attribute.range));
                    }
                }
            }
            attributes.extend(global.callable.no_return.then(|| "noreturn".to_owned()));
            // A function that manages references has effects, whatever it declares.
            attributes.retain(|each| !this.is_arc || !matches!(each.trim_matches('_'), "const" | "pure"));
            if !attributes.is_empty() {
                suffix = format!("{suffix} __attribute__(({}))", attributes.join(", "));
            }
            let (storage, declaration) = (this.storage(global), this.global_declaration(&global.ty, name));
            let linkage = if storage.starts_with("static") { "" } else { "extern " };
            this.declare(&format!("{linkage}{storage}{declaration} {suffix};"));
            if global.is_defined {
                this.pending.push(Arc::clone(global));
            }
        });
        name.to_owned()
    }

    /// What a body declares `extern`, and the file scope does not.
    pub(crate) fn external(&mut self, name: Symbol, ty: &Ty) -> String {
        match self.env.global(name) {
            Some(global) => return self.global(&global),
            None => self.once(format!("global {name}"), "", |this, _| {
                let declaration = this.global_declaration(ty, name.as_str());
                this.declare(&format!("extern {declaration};"));
            }),
        };
        name.to_string()
    }

    fn global_declaration(&mut self, ty: &Ty, name: &str) -> String {
        if matches!(ty.kind, TyKind::Array(..)) && ty.extent.is_some() {
            self.invalid(format!("the length of `{name}` must be a constant"));
        }
        self.spell(ty, name, Qualifiers::empty(), Spelling::Definition)
    }

    pub(super) fn define(&mut self, global: &Arc<Global>) {
        let env = self.env;
        let defines = |decl: &&Ref<DeclId>| {
            env[**decl].init.is_some() || env[**decl].flags.contains(DeclFlags::DEFINED)
        };
        let mut definitions = global.declarations.iter().filter(defines).copied();
        let (definition, again) = (definitions.next(), definitions.next());
        let Some(decl) = again.or(definition).or(global.declarations.last().copied()) else { return };
        self.at = self.analysis.span(decl.segment, env[decl].focus());
        if again.is_some() {
            return self.invalid(format!("`{}` is defined twice", global.name));
        }
        let storage = self.storage(global);
        if matches!(global.ty.kind, TyKind::Function(_)) {
            let body = self
                .function_bodies
                .get(&decl)
                .map_or_else(|| self.analysis.definition(decl), |&body| body.clone());
            return self.in_body(&body, |this| lower::function(this, &body, global, decl, &storage));
        }
        let declaration = self.global_declaration(&global.ty, global.name.as_str());
        let value = self.initial_value(decl, &global.ty).map(|value| format!(" = {value}"));
        self.define_data(&format!("{storage}{declaration}{};", value.unwrap_or_default()));
    }

    fn initial_value(&mut self, decl: Ref<DeclId>, ty: &Ty) -> Option<String> {
        let (init, analysis) = (self.env[decl].init?, self.analysis);
        let known = analysis.bodies().iter().find(|body| body.subject() == Subject::FileScope(decl.segment));
        let body = known.map_or_else(|| analysis.definition(decl), Body::clone);
        Some(lower::static_initializer(self, &body, init, ty))
    }

    /// The initializer of a `const` variable. While that is being lowered, it has none.
    pub(crate) fn constant_value(&mut self, global: &Global) -> Option<String> {
        let init = global.declarations.iter().find_map(|&decl| Some(decl.with(self.env[decl].init?)))?;
        if let Some(value) = self.env.constant(init) {
            return Some(lower::integer_literal(value));
        }
        let key = format!("value {}", global.name);
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone()).filter(|known| !known.is_empty());
        }
        self.known.insert(key.clone(), String::new());
        let value = global.declarations.iter().find_map(|&decl| self.initial_value(decl, &global.ty))?;
        self.known.insert(key, value.clone());
        Some(value)
    }
}
