//! Whether the containers of C++ own their objects.
//!
//! Ownership is part of a container's type, so all the template arguments between which containers,
//! references or iterators pass are one group, with one verdict.

use objc_arc_frontend::sema::{ArgumentSite, Ty};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::Storage as StorageClass;
use rustc_hash::FxHashMap;

use super::Access;
use crate::cocoa;
use crate::facts::{
    Account, Effect, Effects, End, Facts, Graph, Level, Management, Paths, Source, Value, ValueId,
};
use crate::read::{Action, Program, Routine, RoutineId, SourceId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeping {
    /// An element is released here.
    Owns(Span),
    /// This element is stored with a count, and none is ever released.
    Leaks(Span),
    /// It is given this object, and has no count of any.
    Borrows(Span),
    /// It has no counts, and for it to take them does no harm.
    Indifferent,
}

impl Keeping {
    pub(crate) fn is_counted(self) -> bool {
        matches!(self, Self::Owns(_) | Self::Leaks(_))
    }
}

pub(crate) struct Group {
    pub(crate) keeping: Keeping,
    /// Each with a routine in whose unit it can be found.
    pub(crate) sites: Vec<(Span, RoutineId, ArgumentSite)>,
    pub(crate) held: Ty,
    /// The sources that compile a use of it.
    pub(crate) users: Vec<SourceId>,
    /// The types of what is stored in it, each with the source that stores it.
    pub(crate) contents: Vec<(Ty, SourceId)>,
    pub(crate) first_store: Option<Span>,
    /// Where code that is not read gets at its elements.
    pub(crate) escape: Option<Span>,
    /// It is the argument of a template whose workings are not known.
    pub(crate) is_opaque: bool,
    /// Code that is ARC already uses it, or its ownership is written.
    pub(crate) is_settled: bool,
}

impl Group {
    /// What freeing one of its elements may do, in code of `source`.
    pub(crate) fn level(&self, effects: &Effects, source: SourceId) -> Level {
        let stored = self.contents.iter().map(|(ty, source)| effects.of_type(ty, *source));
        stored.fold(effects.of_type(&self.held, source), Effect::union).level()
    }
}

#[derive(Default)]
pub(crate) struct Containers {
    pub(crate) groups: Vec<Group>,
    by_site: FxHashMap<Span, usize>,
}

/// Every template argument that the types of a body have.
fn sites_in(routine: &Routine) -> impl Iterator<Item = ArgumentSite> {
    let (tree, types) = (routine.tree(), routine.types());
    let signature = types.signature();
    let own = signature.parameters.iter().map(|each| &each.ty).chain([&signature.result]);
    let all =
        tree.expr_ids().map(|expr| types.ty(expr)).chain(tree.decl_ids().map(|decl| types.decl_type(decl)));
    let linked = types.cxx().links.iter().flat_map(|&(first, second)| [first, second]);
    let stored = types.cxx().sinks.values().filter_map(|sink| match sink {
        objc_arc_frontend::sema::Sink::Element(site) => Some(*site),
        _ => None,
    });
    all.chain(own).flat_map(Ty::sites).chain(linked).chain(stored)
}

impl Containers {
    pub(in crate::facts) fn new(program: &Program, facts: &Facts) -> Self {
        let routines =
            || program.routines.iter().enumerate().filter(|(_, each)| each.is_cxx() && each.dead.is_none());
        let mut all = Self::default();
        for (id, routine) in routines() {
            let users = program.cxx_readers(routine.body.file());
            let is_settled = users.iter().any(|&user| facts.management[user] != Management::Mrc);
            for site in sites_in(routine) {
                let group = all.add(id, routine, site);
                group.is_opaque |= !site.is_container;
                group.is_settled |= is_settled;
                group
                    .users
                    .extend(users.iter().filter(|user| !group.users.contains(user)).collect::<Vec<_>>());
            }
            let cxx = routine.types().cxx();
            cxx.links.iter().for_each(|&(first, second)| {
                all.join(routine.argument_span(first), routine.argument_span(second))
            });
            for &(expr, site) in &cxx.escapes {
                if !routine.only_reads_through(expr) {
                    all.add(id, routine, site).escape.get_or_insert(routine.locate(expr));
                }
            }
            for expr in routine.tree().expr_ids().filter(|&expr| routine.is_address_written_through(expr)) {
                cxx.element(expr).inspect(|&site| {
                    _ = all.add(id, routine, site).escape.get_or_insert(routine.locate(expr))
                });
            }
        }
        routines().for_each(|(id, routine)| all.note_releases(program, facts, id, routine));
        routines().for_each(|(id, routine)| {
            all.note_stores(routine, &facts.graphs[id], &facts.paths[id], &facts.accounts[id])
        });
        all
    }

    fn add(&mut self, id: RoutineId, routine: &Routine, site: ArgumentSite) -> &mut Group {
        let span = routine.argument_span(site);
        let index = *self.by_site.entry(span).or_insert_with(|| {
            let held = routine.argument_type(site);
            self.groups.push(Group {
                keeping: Keeping::Indifferent,
                sites: vec![(span, id, site)],
                is_settled: held.written_ownership().is_some(),
                held,
                users: Vec::new(),
                contents: Vec::new(),
                first_store: None,
                escape: None,
                is_opaque: false,
            });
            self.groups.len() - 1
        });
        &mut self.groups[index]
    }

    /// Moves the smaller group into the larger, and leaves it with no sites.
    fn join(&mut self, first: Span, second: Span) {
        let (Some(&first), Some(&second)) = (self.by_site.get(&first), self.by_site.get(&second)) else {
            return;
        };
        let Ok([mut kept, mut gone]) = self.groups.get_disjoint_mut([first, second]) else { return };
        let mut index = first;
        if kept.sites.len() < gone.sites.len() {
            (kept, gone, index) = (gone, kept, second);
        }
        self.by_site.extend(gone.sites.iter().map(|(span, ..)| (*span, index)));
        kept.sites.append(&mut gone.sites);
        gone.users.retain(|user| !kept.users.contains(user));
        kept.users.append(&mut gone.users);
        kept.escape = kept.escape.or(gone.escape);
        kept.is_opaque |= gone.is_opaque;
        kept.is_settled |= gone.is_settled;
    }

    pub(crate) fn at(&self, site: Span) -> Option<&Group> {
        self.by_site.get(&site).map(|&index| &self.groups[index])
    }

    fn at_mut(&mut self, site: Span) -> Option<&mut Group> {
        self.by_site.get(&site).map(|&index| &mut self.groups[index])
    }

    pub(crate) fn are_one(&self, first: Span, second: Span) -> bool {
        self.by_site.get(&first) == self.by_site.get(&second)
    }

    fn note_releases(&mut self, program: &Program, facts: &Facts, id: RoutineId, routine: &Routine) {
        let debts = facts.accounts[id]
            .loose
            .iter()
            .filter(|loose| !loose.is_credit && matches!(loose.end, End::Operation(_) | End::Argument(..)));
        let read = debts.filter_map(|loose| {
            let at = match loose.end {
                End::Operation(release) => routine.tokens().span(routine.operations[release].range),
                end => routine.locate(facts.counted(program, id, end)?),
            };
            Some((facts.paths[id].values[loose.value].container(&facts.graphs[id])?, at))
        });
        let cleared = routine.operations.iter().filter_map(|(_, operation)| {
            let site = routine.types().cxx().element(routine.tree().without_casts(operation.operand))?;
            matches!(operation.action, Action::Clear | Action::Assign { .. })
                .then(|| (routine.argument_span(site), routine.tokens().span(operation.range)))
        });
        for (site, at) in read.chain(cleared) {
            if let Some(group) = self.at_mut(site).filter(|group| !group.keeping.is_counted()) {
                group.keeping = Keeping::Owns(at);
            }
            if routine.operations.iter().any(|(_, each)| {
                matches!(each.action, Action::Assign { .. }) && routine.tokens().span(each.range) == at
            }) {
                self.at_mut(site).map(|group| group.first_store.get_or_insert(at));
            }
        }
    }

    fn note_stores(&mut self, routine: &Routine, graph: &Graph, paths: &Paths, account: &Account) {
        for &(call, access) in &graph.accesses {
            if let Access::Store(site) = access
                && let Some(group) = self.at_mut(site)
            {
                let value = graph.calls[call].expr;
                let stored =
                    (routine.types().ty(routine.tree().without_casts(value)).value(), routine.source);
                group.first_store.get_or_insert(routine.locate(value));
                group.contents.extend((!group.contents.contains(&stored)).then_some(stored));
            }
        }
        for (index, value) in paths.values.iter().enumerate() {
            let stores: Vec<(Span, Span)> = value
                .calls
                .iter()
                .filter_map(|&(call, _)| match graph.access(call)? {
                    Access::Store(site) => Some((site, routine.locate(graph.calls[call].expr))),
                    _ => None,
                })
                .collect();
            // A spare count is meant for a container that releases, if the value goes into one.
            let is_placed =
                stores.iter().any(|&(site, _)| self.at(site).is_some_and(|group| group.keeping.is_counted()));
            if let Some(&(site, at)) = stores.first().filter(|_| !is_placed && account.has_spare_count(index))
                && let Some(group) = self.at_mut(site)
            {
                group.keeping = Keeping::Leaks(at);
            }
        }
    }

    /// Finds those of the rest that would keep an object longer in a way that could show.
    pub(in crate::facts) fn find_borrowers(&mut self, program: &Program, effects: &Effects) {
        for group in
            self.groups.iter_mut().filter(|group| group.keeping == Keeping::Indifferent && !group.is_settled)
        {
            let is_passing = group.sites.iter().all(|&(_, id, site)| {
                let tree = program.routines[id].tree();
                site.segment.is_none()
                    && group.level(effects, program.routines[id].source) == Level::Quiet
                    && tree.decl_ids().all(|decl| tree[decl].storage != StorageClass::Static)
            });
            if let Some(store) = group
                .first_store
                .filter(|_| !is_passing && !cocoa::is_value(&group.held) && !group.held.is_block())
            {
                group.keeping = Keeping::Borrows(store);
            }
        }
    }
}

impl Value {
    /// The container that it was read from.
    pub(crate) fn container(&self, graph: &Graph) -> Option<Span> {
        let Source::Call(call) = self.source else { return None };
        if let Access::Read(site) = graph.access(call)? { Some(site) } else { None }
    }
}

impl Account {
    /// Whether the body has a count of a value that it never gives up.
    pub(crate) fn has_spare_count(&self, value: ValueId) -> bool {
        self.loose.iter().any(|loose| loose.value == value && loose.is_credit && !self.is_linked(loose.end))
    }
}

impl Routine {
    /// Whether the pointer that `expr` is, or that is made from it, becomes a pointer to constants.
    fn only_reads_through(&self, expr: objc_arc_frontend::syntax::ExprId) -> bool {
        let mut users = std::iter::successors(Some(expr), |&inner| self.user(inner)).take(3);
        users.any(|user| {
            let pointee = self.types().conversion_of(user).and_then(|conversion| conversion.to.pointee());
            pointee.is_some_and(|pointee| pointee.is_const() && pointee.is_retainable())
        })
    }

    fn is_address_written_through(&self, expr: objc_arc_frontend::syntax::ExprId) -> bool {
        use objc_arc_frontend::syntax::{ExprKind, UnaryOp};
        self.user(expr)
            .is_some_and(|user| matches!(self.tree()[user].kind, ExprKind::Unary(UnaryOp::Address, _)))
            && !self.only_reads_through(expr)
    }
}
