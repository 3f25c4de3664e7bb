//! Calls in C++: of overloads, of members, and of the library.

use std::sync::Arc;

use super::{Part, Sink};
use crate::Symbol;
use crate::sema::infer::{ConversionSite, Resolution, Typer};
use crate::sema::library::{self, Gives, Template};
use crate::sema::overloads::shape;
use crate::sema::{Global, RecordHome, Ty, TyKind};
use crate::syntax::{Arithmetic, ExprId, ExprKind};

impl Typer<'_> {
    /// Types a call whose callee is typed, unless it is a call as in C.
    pub(in crate::sema::infer) fn cxx_call(
        &mut self,
        id: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
    ) -> Option<Ty> {
        let (ty, resolution) = (self.type_of(callee), self.out.resolutions.get(callee.index())?.clone());
        let holder = match self.tree[callee].kind {
            ExprKind::Member { .. } => std::mem::take(&mut self.holder),
            _ => Ty::default(),
        };
        let typed = |this: &mut Self| arguments.iter().for_each(|&argument| _ = this.expr(argument));
        Some(match (resolution, &self.tree[callee].kind) {
            (Resolution::Global(global), _)
                if global.declarations.iter().all(|decl| self.env.is_system(decl.segment)) =>
            {
                return None;
            }
            (Resolution::Global(global), _) if matches!(ty.kind, TyKind::Function(_)) => {
                typed(self);
                let name = self.env[*global.declarations.first()?].name?.symbol;
                let Some(chosen) = self.choose(name, arguments) else {
                    return Some(self.unknown_call(id, name, &holder, arguments));
                };
                self.record_expr(callee, chosen.ty.clone());
                self.resolve(callee, Resolution::Global(Arc::clone(&chosen)));
                self.pass(&chosen, &holder, arguments, |index| ConversionSite::Argument { call: id, index })
            }
            _ if ty.record().is_some() => {
                typed(self);
                match self.operator(id, &ty, "operator()", arguments) {
                    Some(result) => result,
                    None => self.callback(id, &ty, arguments),
                }
            }
            (Resolution::Undeclared, ExprKind::Member { name, .. }) => {
                typed(self);
                let base =
                    if let ExprKind::Member { base, .. } = self.tree[callee].kind { base } else { callee };
                match holder.template() {
                    Some(_) => self.container_call(id, base, &holder, name.symbol, arguments),
                    None => self.unknown_call(id, name.symbol, &holder, arguments),
                }
            }
            (Resolution::Undeclared, &ExprKind::Name(name)) => {
                let bare = name.as_str().rsplit("::").next().unwrap_or_default();
                let is_qualified = bare != name.as_str();
                // A member function may inherit it from a class of a missing header.
                let may_be_member = self.this.is_some_and(|class| {
                    self.env
                        .class_facts(class)
                        .is_some_and(|facts| facts.bases.len() >= self.env.with_bases(class).len())
                });
                let may_be_member = may_be_member && !crate::sema::conventions::is_cf_function(bare);
                if !is_qualified && !library::is_harmless(bare) && !may_be_member {
                    return None;
                }
                typed(self);
                match library::is_harmless(bare) && (!is_qualified || name.as_str().starts_with("std::")) {
                    true => self.algorithm(id, bare, arguments),
                    false => self.unknown_call(id, name, &holder, arguments),
                }
            }
            _ => return None,
        })
    }

    /// The overload that fits the arguments best, unless two fit alike.
    pub(super) fn choose(&mut self, name: Symbol, arguments: &[ExprId]) -> Option<Arc<Global>> {
        let all = self.env.overloads(name, self.depth);
        if let [only] = &all[..] {
            return Some(Arc::clone(only));
        }
        let fit = |value: ExprId, to: &Ty| {
            let from = self.type_of(value);
            match (shape(&from), shape(to)) {
                (_, "id" | "void *") if self.tree.is_null(value) => 3,
                (from, to) if from == to => 4,
                ("id", "?" | "void *") => 3,
                ("id" | "void *", "int") | ("?", _) | (_, "?") => 2,
                _ if to.record().is_some() || from.record().is_some() => 1,
                _ => -100,
            }
        };
        let score = |global: &Arc<Global>| {
            let signature = global.ty.signature()?;
            let (wanted, given) = (signature.parameters.len(), arguments.len());
            let sum: i32 =
                arguments.iter().zip(&signature.parameters).map(|(&value, to)| fit(value, &to.ty)).sum();
            (wanted >= given || signature.variadic).then_some(2 * sum + i32::from(wanted == given))
        };
        let best = all.iter().filter_map(score).max().filter(|&best| best >= 0)?;
        let mut fitting = all.iter().filter(|each| score(each) == Some(best));
        fitting.next().filter(|_| fitting.next().is_none()).cloned()
    }

    /// Converts typed arguments for `function`, a member of `holder` or of nothing, and gives its result.
    fn pass(
        &mut self,
        function: &Global,
        holder: &Ty,
        arguments: &[ExprId],
        site: impl Fn(u32) -> ConversionSite,
    ) -> Ty {
        let Some(signature) = function.ty.signature() else { return Ty::default() };
        self.link_declarations(function);
        for ((&value, parameter), index) in arguments.iter().zip(&signature.parameters).zip(0..) {
            self.convert(value, &self.type_of(value), &parameter.ty, site(index));
            if parameter.ty.is_unknown() {
                self.lend(value, Self::sink_in(holder));
            }
        }
        signature.result.value()
    }

    /// The same where no call is written.
    pub(super) fn pass_unseen(&mut self, function: &Arc<Global>, holder: &Ty, arguments: &[ExprId]) -> Ty {
        let parameters = function.ty.signature().map_or(&[][..], |signature| &signature.parameters);
        for (&value, index) in arguments.iter().zip(0..) {
            if parameters.get(index as usize).is_some_and(|to| to.ty.is_retainable()) {
                self.lend(value, Sink::Parameter(Arc::clone(function), index));
            }
        }
        // A constructor's parameter may be of the class itself.
        self.depth += 50;
        let result = if self.depth < 200 {
            self.pass(function, holder, arguments, |_| ConversionSite::Element)
        } else {
            Ty::default()
        };
        self.depth -= 50;
        result
    }

    /// The result of an operator that the class of `holder` declares.
    pub(super) fn operator(
        &mut self,
        id: ExprId,
        holder: &Ty,
        name: &str,
        arguments: &[ExprId],
    ) -> Option<Ty> {
        let RecordHome::FileScope(class) = holder.record()?.definition? else { return None };
        let member = self.env.member_of(class, name, self.depth)?;
        let chosen = self.choose(member, arguments)?;
        self.out.cxx.parts.entry(id).or_insert(Part::Effect);
        Some(self.pass_unseen(&chosen, holder, arguments))
    }

    fn callback(&mut self, id: ExprId, callee: &Ty, arguments: &[ExprId]) -> Ty {
        let function = callee.argument(0).filter(|_| callee.template() == Some(Template::Function));
        let Some(signature) = function.and_then(|function| function.ty.signature().cloned()) else {
            return self.unknown_call(id, Symbol::new("operator()"), callee, arguments);
        };
        for ((&value, parameter), index) in arguments.iter().zip(&signature.parameters).zip(0..) {
            self.convert(
                value,
                &self.type_of(value),
                &parameter.ty,
                ConversionSite::Argument { call: id, index },
            );
            if !parameter.ty.is_bridgeable() {
                self.lend(value, Sink::Callback);
            }
        }
        self.out.cxx.parts.insert(id, Part::Unknown(Symbol::new("operator()")));
        signature.result.value()
    }

    fn unknown_call(&mut self, id: ExprId, name: Symbol, holder: &Ty, arguments: &[ExprId]) -> Ty {
        for &value in arguments {
            self.lend(value, Self::sink_in(holder));
            let sites = self.type_of(value).sites();
            self.out.cxx.escapes.extend(sites.into_iter().map(|site| (value, site)));
        }
        self.out.cxx.parts.insert(id, Part::Unknown(name));
        Ty::default()
    }

    fn container_call(
        &mut self,
        id: ExprId,
        base: ExprId,
        holder: &Ty,
        name: Symbol,
        arguments: &[ExprId],
    ) -> Ty {
        let (member, item) = (name.as_str(), holder.item());
        self.out.cxx.parts.insert(id, Part::Library(name));
        if library::removes(member) {
            self.out.cxx.removals.extend(holder.sites().into_iter().map(|site| (id, site)));
        }
        let is_iterator = |value: &ExprId| self.type_of(*value).template() == Some(Template::Iterator);
        let (positions, values): (Vec<ExprId>, Vec<ExprId>) =
            arguments.iter().partition(|value| is_iterator(value));
        let others = values.iter().filter(|_| matches!(member, "swap" | "splice" | "merge"));
        positions.iter().chain(others).for_each(|&other| self.link(holder, &self.type_of(other)));
        match (&item, &values[..]) {
            _ if !library::inserts(member) => {}
            (Some(item), [_, _, ..]) if member.contains("emplace") || member == "insert_or_assign" => {
                self.construct(&item.ty, &values)
            }
            (Some(item), &[.., value]) if self.is_list(value) && item.site.is_some() => {
                self.flows(value, holder)
            }
            (Some(item), &[.., value]) => self.store(value, item),
            _ => {}
        }
        match library::gives(member) {
            Gives::Item => self.yields(id, item),
            Gives::Subscripted => self.yields(id, holder.subscripted()),
            Gives::Iterator { is_const } => holder.iterator(is_const),
            Gives::Position if holder.template() == Some(Template::Sequence) => holder.iterator(false),
            Gives::Position => {
                let second =
                    if member == "equal_range" { holder.iterator(false) } else { Arithmetic::Bool.into() };
                library::pair(holder.iterator(false).into(), second.into())
            }
            Gives::Pointer => {
                self.out
                    .cxx
                    .escapes
                    .extend(item.as_ref().and_then(|item| item.site).map(|site| (base, site)));
                let pointer = |ty: Ty| match ty.kind {
                    TyKind::Interface(object) => TyKind::Object(object).into(),
                    _ => ty.pointer(),
                };
                item.map(|item| pointer(item.ty)).unwrap_or_default()
            }
            Gives::Itself => holder.value(),
            Gives::Other => Ty::default(),
        }
    }

    fn algorithm(&mut self, id: ExprId, name: &str, arguments: &[ExprId]) -> Ty {
        let types: Vec<Ty> = arguments.iter().map(|&value| self.type_of(value)).collect();
        let first = types.first().cloned().unwrap_or_default();
        types.iter().skip(1).for_each(|other| self.link(&first, other));
        self.out.cxx.parts.insert(id, Part::Library(Symbol::new(name)));
        match (name, arguments) {
            ("move" | "forward", &[value]) => {
                self.out.cxx.parts.insert(id, Part::Moved(value));
                first
            }
            ("make_pair", &[left, right]) => {
                arguments.iter().for_each(|&value| self.lend(value, Sink::Unknown));
                library::pair(self.type_of(left).value().into(), self.type_of(right).value().into())
            }
            ("begin" | "end" | "back_inserter" | "front_inserter" | "inserter", _) => first.iterator(false),
            _ if library::searches(name) => first.value(),
            _ => Ty::default(),
        }
    }
}
