//! Where the objects go that initialize, or are assigned to, something of C++.

use std::sync::Arc;

use super::{Part, Sink};
use crate::Symbol;
use crate::arc::is_counted;
use crate::sema::infer::{ConversionSite, Resolution, Typer};
use crate::sema::library::Template;
use crate::sema::{ArgumentSite, Global, RecordHome, TemplateArgument, Ty, TyKind};
use crate::syntax::{Designator, ExprId, ExprKind};

/// Typedefs can make a type whose arguments double at each level.
const MAX_VISITS: usize = 256;

impl Ty {
    /// Where each object type is written that it has as a template argument, at any depth.
    pub fn sites(&self) -> Vec<ArgumentSite> {
        let (mut sites, mut pending, mut visits) = (Vec::new(), vec![(self, None)], 0);
        while let Some((ty, site)) = pending.pop().filter(|_| visits < MAX_VISITS) {
            visits += 1;
            sites.extend(site);
            match &ty.kind {
                TyKind::Record(record) => {
                    pending.extend(record.arguments.iter().rev().map(|each| (&each.ty, each.site)))
                }
                TyKind::Pointer(inner) | TyKind::Array(inner, _) => pending.push((inner, None)),
                TyKind::Function(signature) | TyKind::Block(signature) => {
                    pending.extend(signature.parameters.iter().rev().map(|each| (&each.ty, None)));
                    pending.push((&signature.result, None));
                }
                _ => {}
            }
        }
        sites
    }
}

impl Typer<'_> {
    pub(in crate::sema::infer) fn link(&mut self, first: &Ty, second: &Ty) {
        let sites = first.sites();
        if !sites.is_empty() {
            self.out.cxx.links.extend(sites.into_iter().zip(second.sites()).filter(|(a, b)| a != b));
        }
    }

    pub(super) fn link_declarations(&mut self, global: &Global) {
        if global.declarations.len() > 1 && !global.ty.sites().is_empty() {
            global
                .declarations
                .iter()
                .for_each(|&decl| self.link(&global.ty, &self.env.decl_type_at(decl, self.depth)));
        }
    }

    /// A method's declarations must keep their types too.
    pub(in crate::sema::infer) fn link_method(&mut self) {
        let Some(own) = self.out.method.clone() else { return };
        let ty = Ty::from(TyKind::Function(Arc::clone(&own.signature)));
        if !ty.sites().is_empty() {
            for other in self.env.methods_named(own.selector, own.is_class) {
                self.link(&ty, &TyKind::Function(Arc::clone(&other.signature)).into());
            }
        }
    }

    pub(super) fn is_list(&self, value: ExprId) -> bool {
        matches!(self.tree[value].kind, ExprKind::InitList(_))
    }

    /// A message that no header declares is taken to give an object.
    fn may_be_object(&self, value: ExprId) -> bool {
        let (bare, ty) = (self.tree.without_parens(value), self.type_of(value));
        let is_sent = matches!(
            self.out.resolutions.get(bare.index()),
            Some(Resolution::Send(_) | Resolution::Property(_))
        );
        is_counted(&ty) || ty.is_unknown() && is_sent
    }

    pub(super) fn lend(&mut self, value: ExprId, sink: Sink) {
        match &self.tree[value].kind {
            ExprKind::InitList(values) => values.iter().for_each(|each| self.lend(each.value, sink.clone())),
            _ if self.may_be_object(value) => _ = self.out.cxx.sinks.insert(value, sink),
            _ => {}
        }
    }

    pub(in crate::sema::infer) fn lend_if_unknown(&mut self, value: ExprId, to: &Ty) {
        if to.is_unknown() {
            self.lend(value, Sink::Unknown);
        }
    }

    /// Where an object goes that a member of `holder` takes for a type that is not known.
    pub(super) fn sink_in(holder: &Ty) -> Sink {
        match holder.sites()[..] {
            [site] => Sink::Element(ArgumentSite { is_container: false, ..site }),
            _ => Sink::Unknown,
        }
    }

    pub(super) fn assignment(&mut self, id: ExprId, target: ExprId, value: ExprId) -> Ty {
        let (to, from) = (self.expr(target), self.expr(value));
        let bare = self.tree.without_parens(target);
        let element = self.out.cxx.element(bare);
        self.out.cxx.removals.extend(element.into_iter().chain(to.sites()).map(|site| (id, site)));
        if self.may_be_object(value) && self.operator(id, &to, "operator=", &[value]).is_some() {
            return to.value();
        }
        self.convert(value, &from, &to, ConversionSite::Assignment(id));
        if let ExprKind::Index { base, index } = self.tree[bare].kind
            && let holder = self.type_of(base)
            && let Some(key) = holder.argument(0).filter(|_| holder.template() == Some(Template::Map))
        {
            self.store(index, &key);
        }
        match (element, self.out.resolutions.get(bare.index())) {
            (Some(site), _) if !self.tree.is_null(value) => {
                _ = self.out.cxx.sinks.insert(value, Sink::Element(site))
            }
            (
                _,
                Some(
                    Resolution::Property(_)
                    | Resolution::Variable(_)
                    | Resolution::Ivar(_)
                    | Resolution::Global(_),
                ),
            ) => {}
            (_, Some(Resolution::Undeclared))
                if matches!(self.tree[bare].kind, ExprKind::Name(_)) && self.this.is_none() => {}
            _ if let ExprKind::Member { base, .. } = self.tree[bare].kind
                && to.is_unknown() =>
            {
                let holder = self.type_of(base);
                if !holder.is_retainable() {
                    self.lend(value, Self::sink_in(&holder));
                }
            }
            // A call that gives a reference may give any variable.
            _ if matches!(self.tree[bare].kind, ExprKind::Call { .. })
                || self.out.cxx.parts.get(&bare) == Some(&Part::Effect) =>
            {
                self.lend(value, Sink::Unknown)
            }
            _ => self.lend_if_unknown(value, &to),
        }
        to.value()
    }

    /// Puts a typed value into a container.
    pub(super) fn store(&mut self, value: ExprId, item: &TemplateArgument) {
        self.convert(value, &self.type_of(value), &item.ty, ConversionSite::Element);
        match item.site {
            Some(site) if !self.tree.is_null(value) => {
                _ = self.out.cxx.sinks.insert(value, Sink::Element(site))
            }
            None if item.ty.is_unknown() || item.ty.is_retainable() => self.lend(value, Sink::Unknown),
            _ => {}
        }
    }

    /// A typed value becomes a `to`. False if that is a conversion as in C.
    pub(in crate::sema::infer) fn cxx_convert(&mut self, value: ExprId, from: &Ty, to: &Ty) -> bool {
        self.link(from, to);
        let is_construction = to.record().is_some() && (self.may_be_object(value) || self.is_list(value));
        let is_made = matches!(self.out.cxx.parts.get(&value), Some(Part::Library(name)) if name.as_str() == "make_pair");
        if is_construction || is_made {
            self.flows(value, to);
        }
        is_construction
    }

    /// Makes a `to` from one typed value, or from those of a list.
    pub(in crate::sema::infer) fn flows(&mut self, value: ExprId, to: &Ty) {
        match &self.tree[value].kind {
            ExprKind::InitList(list) if to.record().is_some_and(|record| !record.is_class) => {
                let (fields, mut next) = (self.fields(to), 0);
                let is_typed = !self.type_of(value).is_unknown();
                for each in list {
                    if let [Designator::Field(name)] = each.designators[..] {
                        next = fields
                            .iter()
                            .position(|field| field.name == Some(name.symbol))
                            .unwrap_or(fields.len());
                    }
                    match fields.get(next).filter(|_| each.designators.len() < 2) {
                        Some(field) if field.ty.is_retainable() => {
                            self.lend(each.value, Sink::Field(Arc::clone(field)))
                        }
                        Some(field) if field.ty.is_unknown() => self.lend(each.value, Self::sink_in(to)),
                        Some(field) if field.ty.record().is_some() || field.ty.is_bridgeable() => {}
                        _ => self.lend(each.value, Sink::Unknown),
                    }
                    if let Some(field) = fields.get(next).filter(|_| !is_typed) {
                        self.convert(
                            each.value,
                            &self.type_of(each.value),
                            &field.ty,
                            ConversionSite::Element,
                        );
                    }
                    next += 1;
                }
            }
            ExprKind::InitList(list) => {
                self.construct(to, &list.iter().map(|each| each.value).collect::<Vec<_>>())
            }
            ExprKind::Call { arguments, .. } if !self.may_be_object(value) => self.construct(to, arguments),
            _ => self.construct(to, &[value]),
        }
    }

    /// Makes a `ty` from typed values.
    pub(super) fn construct(&mut self, ty: &Ty, values: &[ExprId]) {
        let Some(record) = ty.record() else { return };
        let is_copy = |this: &Self, value: ExprId| {
            let from = this.type_of(value);
            from.template() == Some(Template::Iterator)
                || values.len() == 1 && from.record().is_some_and(|from| from.tag == record.tag)
        };
        if values.iter().any(|&value| is_copy(self, value)) && ty.is_from_library() {
            return values.iter().for_each(|&value| self.link(ty, &self.type_of(value)));
        }
        match (ty.template(), record.definition, record.tag) {
            (Some(Template::Pair), ..) => {
                values.iter().zip(&record.arguments).for_each(|(&value, part)| self.store(value, part))
            }
            (Some(_), ..) if let Some(item) = ty.item() => {
                let is_count =
                    |this: &Self, value: ExprId| this.type_of(value).is_integer() && !item.ty.is_integer();
                for &value in values {
                    if !is_count(self, value) {
                        self.store(value, &item);
                    }
                }
            }
            (Some(Template::Function), ..) => {
                values.iter().for_each(|&value| self.lend(value, Sink::Unknown))
            }
            (None, Some(RecordHome::FileScope(_)), Some(tag))
                if let Some(chosen) = self.choose(Symbol::new(&format!("{tag}::{tag}")), values) =>
            {
                values.iter().for_each(|&value| self.lend(value, Sink::Unknown));
                let parameters = chosen.ty.signature().map_or(&[][..], |signature| &signature.parameters);
                for (value, _) in values.iter().zip(parameters).filter(|(_, to)| to.ty.is_bridgeable()) {
                    self.out.cxx.sinks.remove(value);
                }
                self.pass_unseen(&chosen, ty, values);
            }
            (None, Some(_), _) if !record.is_class => {
                for (&value, field) in values.iter().zip(self.fields(ty).iter()) {
                    let sink = if field.ty.is_retainable() {
                        Sink::Field(Arc::clone(field))
                    } else {
                        Self::sink_in(ty)
                    };
                    self.lend(value, sink);
                }
            }
            _ => values.iter().for_each(|&value| self.lend(value, Self::sink_in(ty))),
        }
    }
}
