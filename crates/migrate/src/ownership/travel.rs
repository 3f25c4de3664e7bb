//! Pairs each release that its own body cannot explain with the counts that other bodies leave over.
//!
//! The two ends share a fate. Where something else owns the object on its way, both can go. Where
//! only the count keeps it alive, both stay, and then so must every count that could be the one.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{ObjectBase, Ty, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtKind};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::FxHashMap;

use super::{
    Action, CallId, Callee, Evidence, Facts, Knowledge, Location, OperationId, Returns, Role, Slot, Source,
    ValueFacts, cocoa,
};
use crate::program::{Program, Routine, RoutineId, SourceId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    /// A collection, a pending call or an ivar owns the object, so ARC needs neither end.
    Dropped,
    Kept,
    /// The release is left to a person, and needs the counts for as long as it stands.
    Unanswered,
}

/// A count that a body takes and does not give up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Spare {
    /// It comes with this value.
    Made(usize),
    Retained(OperationId),
}

/// A release, and what it is taken to answer.
pub(crate) struct Arrival {
    pub(crate) fate: Fate,
    pub(crate) source: SourceId,
    pub(crate) at: Span,
    /// Where the counts are taken.
    pub(crate) origins: Vec<(SourceId, Span)>,
    /// Its routine is named by `@selector`, and gets the object from the runtime.
    pub(crate) is_posted: bool,
    claims: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Travels {
    arrivals: Vec<Arrival>,
    by_release: FxHashMap<(RoutineId, OperationId), usize>,
    by_spare: FxHashMap<(RoutineId, Spare), Vec<usize>>,
}

impl Travels {
    pub(super) fn new(program: &Program, knowledge: &Knowledge) -> Self {
        let counting = || {
            let by_hand = |routine: &Routine| knowledge.management[routine.source].counts_by_hand();
            (0..program.routines.len())
                .filter(move |&id| program.routines[id].dead.is_none() && by_hand(&program.routines[id]))
        };
        let mut finder = Finder { program, knowledge, spares: Vec::new(), posts: FxHashMap::default() };
        for id in counting() {
            finder.add_spares(id);
            finder.add_posts(id);
        }
        let mut travels = Self::default();
        for id in counting() {
            for operation in 0..knowledge.facts[id].operations.len() {
                let Some(arrival) = finder.arrival(id, operation) else { continue };
                for left in arrival.claims.iter().map(|&claim| &finder.spares[claim]) {
                    let claimants = travels.by_spare.entry((left.routine, left.spare)).or_default();
                    claimants.push(travels.arrivals.len());
                }
                travels.by_release.insert((id, operation), travels.arrivals.len());
                travels.arrivals.push(arrival);
            }
        }
        travels.share_fates();
        travels
    }

    /// A release cannot go while another needs one of its counts to stay.
    fn share_fates(&mut self) {
        let is_dropped = |arrivals: &[Arrival], index: usize| arrivals[index].fate == Fate::Dropped;
        while let Some(index) = self
            .by_spare
            .values()
            .filter(|claimants| !claimants.iter().all(|&each| is_dropped(&self.arrivals, each)))
            .find_map(|claimants| claimants.iter().copied().find(|&each| is_dropped(&self.arrivals, each)))
        {
            self.arrivals[index].fate = Fate::Unanswered;
        }
    }

    pub(crate) fn arrival(&self, routine: RoutineId, release: OperationId) -> Option<&Arrival> {
        self.by_release.get(&(routine, release)).map(|&index| &self.arrivals[index])
    }

    /// The releases that may answer a count.
    pub(crate) fn answers(&self, routine: RoutineId, spare: Spare) -> impl Iterator<Item = &Arrival> {
        self.by_spare.get(&(routine, spare)).into_iter().flatten().map(|&index| &self.arrivals[index])
    }
}

struct Left<'a> {
    routine: RoutineId,
    spare: Spare,
    class: Option<Symbol>,
    at: Span,
    values: Vec<&'a ValueFacts>,
}

/// A call that has the runtime send a selector with arguments.
struct Post {
    routine: RoutineId,
    call: CallId,
    /// For each parameter of the selector, the argument of the call that it gets, and its index.
    arguments: Vec<(ExprId, u32)>,
}

struct Finder<'a> {
    program: &'a Program,
    knowledge: &'a Knowledge,
    spares: Vec<Left<'a>>,
    posts: FxHashMap<Symbol, Vec<Post>>,
}

fn class_of(routine: &Routine, expr: ExprId) -> Option<Symbol> {
    let known = |expr: ExprId| routine.types().ty(expr).class().filter(|&class| class != sym::NS_OBJECT);
    let own = || routine.class().filter(|_| routine.is_self(expr));
    let bare = routine.tree().without_casts(expr);
    // A copy, or what a class makes, is taken to be of the receiver's class.
    let of_receiver = || {
        let send = routine.types().send(bare)?;
        let is_alike = send.is_class || matches!(send.family, Some(Family::Copy | Family::MutableCopy));
        send.class.filter(|&class| is_alike && class != sym::NS_OBJECT)
    };
    own().or_else(|| known(expr)).or_else(|| known(bare)).or_else(of_receiver)
}

/// Whether objects of the class are everywhere, so that the type says nothing of where one came from.
fn is_common(class: Option<Symbol>) -> bool {
    let ty = |class: Symbol| Ty::from(ObjectBase::Instance(class));
    class.map(ty).is_none_or(|ty| cocoa::is_value(&ty) || cocoa::is_collection(&ty))
}

impl<'a> Finder<'a> {
    fn add_spares(&mut self, id: RoutineId) {
        let (routine, facts) = (&self.program.routines[id], &self.knowledge.facts[id]);
        for (index, value) in facts.values.iter().enumerate().filter(|(_, value)| value.owned && value.leaks)
        {
            if let Some(made) = value.expr.filter(|&made| routine.types().ty(made).is_retainable()) {
                let (class, at) = (class_of(routine, made), routine.locate(made));
                self.spares.push(Left {
                    routine: id,
                    spare: Spare::Made(index),
                    class,
                    at,
                    values: vec![value],
                });
            }
        }
        for (index, found) in facts.operations.iter().enumerate() {
            let operation = &routine.operations[index];
            if found.role.contains(Role::DANGLES) && !routine.counts_on_c_side(operation) {
                self.spares.push(Left {
                    routine: id,
                    spare: Spare::Retained(index),
                    class: class_of(routine, operation.operand),
                    at: routine.locate(operation.node),
                    values: found.values.iter().map(|&value| &facts.values[value]).collect(),
                });
            }
        }
    }

    fn add_posts(&mut self, id: RoutineId) {
        let tree = self.program.routines[id].tree();
        for (call, expr) in self.knowledge.graphs[id].calls.iter().map(|call| call.expr).enumerate() {
            let ExprKind::Message { selector, arguments, .. } = &tree[expr].kind else { continue };
            let named = arguments.iter().find_map(|&each| match tree[tree.without_parens(each)].kind {
                ExprKind::Selector(named) => Some(named),
                _ => None,
            });
            if let Some(named) = named {
                let passed = cocoa::posted_arguments(selector.as_str());
                let arguments = passed.filter_map(|index| Some((*arguments.get(index as usize)?, index)));
                let post = Post { routine: id, call, arguments: arguments.collect() };
                if !post.arguments.is_empty() {
                    self.posts.entry(named).or_default().push(post);
                }
            }
        }
    }

    fn source(&self, id: RoutineId) -> SourceId {
        self.program.routines[id].source
    }

    fn may_be_same(&self, first: Option<Symbol>, second: Option<Symbol>) -> bool {
        let stem = |class: Symbol| class.as_str().replace("Mutable", "");
        first.zip(second).is_none_or(|(a, b)| self.program.classes.are_related(a, b) || stem(a) == stem(b))
    }

    fn calls(left: &Left<'a>) -> impl Iterator<Item = (CallId, u32)> {
        left.values.iter().flat_map(|value| value.calls.iter().copied())
    }

    fn is_handed_to(&self, left: &Left<'a>, source: SourceId) -> bool {
        let callees = |(call, _): (CallId, u32)| self.knowledge.callees.of(left.routine, call);
        Self::calls(left).flat_map(callees).any(|&callee| self.source(callee) == source)
    }

    fn select(&self, test: impl Fn(&Left<'a>) -> bool) -> Vec<usize> {
        (0..self.spares.len()).filter(|&index| test(&self.spares[index])).collect()
    }

    /// What is known of the places that take a count and can hold the object.
    fn owners(&self, source: SourceId, class: Option<Symbol>) -> impl Iterator<Item = &Evidence> {
        self.knowledge.declarations.iter().filter_map(move |(storage, declared)| {
            let (evidence, held) = (self.knowledge.evidence.of(storage), declared.held.class());
            let is_in_reach = !is_common(class) && !is_common(held) && held != Some(sym::NS_OBJECT)
                || evidence.users.contains(&source);
            let takes_count = evidence.owned.or(evidence.retained_in_place).is_some();
            (takes_count && is_in_reach && self.may_be_same(class, held)).then_some(evidence)
        })
    }

    fn arrival(&self, id: RoutineId, release: OperationId) -> Option<Arrival> {
        let (routine, facts) = (&self.program.routines[id], &self.knowledge.facts[id]);
        let (operation, role) = (&routine.operations[release], facts.operations[release].role);
        if !role.intersects(Role::UNEXPLAINED | Role::RELEASES_SELF | Role::CONSUMES_PARAMETER)
            || role.intersects(Role::BALANCED | Role::ENDS | Role::REPLACES | Role::KEPT)
            || operation.action == Action::Dealloc
            || routine.counts_on_c_side(operation)
        {
            return None;
        }
        let values: Vec<&ValueFacts> =
            facts.operations[release].values.iter().map(|&value| &facts.values[value]).collect();
        let class = class_of(routine, operation.operand);
        let posted = self.posted(routine, &values);
        let is_posted = posted.is_some();
        let mut origins: Vec<(SourceId, Span)> = Vec::new();
        let (fate, claims) = match posted {
            Some(found) => found,
            None if values.iter().all(|value| value.fresh)
                || role.contains(Role::CONSUMES_PARAMETER)
                    && self.knowledge.has_known_callers(self.program, id)
                || role.contains(Role::RELEASES_SELF) && self.retains_itself(routine) =>
            {
                return None;
            }
            None if let Some(store) = self.cleared_owner(id, class) => {
                origins.push((routine.source, store));
                (Fate::Dropped, Vec::new())
            }
            None => self.fetched(id, &values, class).unwrap_or_else(|| self.by_class(routine.source, class)),
        };
        let left = claims.iter().map(|&claim| &self.spares[claim]);
        origins.extend(left.map(|left| (self.source(left.routine), left.at)));
        let at = routine.locate(operation.node);
        Some(Arrival { fate, source: routine.source, at, origins, is_posted, claims })
    }

    /// Whether the class's own retains of `self` are what its releases answer.
    fn retains_itself(&self, releaser: &Routine) -> bool {
        self.spares.iter().any(|left| {
            let routine = &self.program.routines[left.routine];
            (routine.source, routine.class()) == (releaser.source, releaser.class())
                && matches!(left.spare, Spare::Retained(id) if routine.is_self(routine.operations[id].operand))
        })
    }

    /// A parameter of a method that `performSelector:` or a thread calls. Those hold their argument.
    fn posted(&self, routine: &Routine, values: &[&ValueFacts]) -> Option<(Fate, Vec<usize>)> {
        let &[&ValueFacts { source: Source::Entry(Location::Variable(Variable::Parameter(index))), .. }] =
            values
        else {
            return None;
        };
        let (mut fate, mut claims) = (Fate::Dropped, Vec::new());
        for post in self.posts.get(&routine.types().method()?.selector)? {
            let Some(&(argument, position)) = post.arguments.get(index as usize) else { continue };
            let found = self.select(|left| {
                left.routine == post.routine && Self::calls(left).any(|each| each == (post.call, position))
            });
            if found.is_empty() && !self.program.routines[post.routine].tree().is_null(argument) {
                fate = Fate::Unanswered;
            }
            claims.extend(found);
        }
        claims.sort_unstable();
        claims.dedup();
        Some((fate, claims))
    }

    /// Where an ivar is given the count, if the body forgets that ivar's object without a release:
    /// `[connection release]; _connection = nil;`.
    fn cleared_owner(&self, id: RoutineId, class: Option<Symbol>) -> Option<Span> {
        let (routine, knowledge) = (&self.program.routines[id], self.knowledge);
        let cleared = routine.tree().expr_ids().filter(|&expr| {
            routine.types().send(expr).is_none()
                && routine.assigned_value(expr).is_some_and(|value| routine.tree().is_null(value))
        });
        let is_left = |left: &Left<'a>| left.class.is_some() && self.may_be_same(left.class, class);
        cleared
            .filter_map(|expr| routine.named_storage(expr))
            .filter(|storage| {
                matches!(storage.slot, Slot::Ivar { .. } | Slot::Global { .. }) && !storage.elements
            })
            .filter(|&storage| {
                knowledge.facts[id].operations.iter().all(|each| each.storage != Some(storage))
            })
            .filter(|&storage| {
                let held = knowledge.declarations.get(storage).and_then(|declared| declared.held.class());
                !is_common(class) && held.is_some() && self.may_be_same(held, class)
            })
            .find_map(|storage| knowledge.evidence.of(storage).owned)
            .filter(|_| !self.spares.iter().any(is_left))
    }

    /// An object that comes out of a collection, into which objects go with a count to spare.
    fn fetched(
        &self,
        id: RoutineId,
        values: &[&ValueFacts],
        class: Option<Symbol>,
    ) -> Option<(Fate, Vec<usize>)> {
        let (routine, source) = (&self.program.routines[id], self.source(id));
        let sdk_selector = |id: RoutineId, call: CallId| match &self.knowledge.graphs[id].calls[call] {
            found if let Callee::Method { selector, .. } = found.callee => {
                Some(selector.as_str()).filter(|_| found.is_foreign)
            }
            _ => None,
        };
        let is_element = |value: &&ValueFacts| match (
            value.source,
            value.expr.and_then(|expr| routine.parents.of(expr)),
        ) {
            (Source::Call(call), _) => sdk_selector(id, call).is_some_and(cocoa::gives_element),
            (_, Some(Node::Stmt(stmt))) => matches!(routine.tree()[stmt].kind, StmtKind::ForIn { .. }),
            _ => false,
        };
        if !values.iter().all(is_element) {
            return None;
        }
        let is_put_in = |left: &Left<'a>| {
            left.values.iter().any(|value| value.is_captured && value.calls.is_empty())
                || Self::calls(left)
                    .any(|(call, _)| sdk_selector(left.routine, call).is_some_and(cocoa::takes_element))
        };
        let claims = self.select(|left| {
            let is_in_reach =
                self.source(left.routine) == source || !is_common(class) && left.class.is_some();
            self.may_be_same(left.class, class)
                && (is_in_reach && is_put_in(left) || self.is_handed_to(left, source))
        });
        let borrows = |source: SourceId| {
            let mut routines = self.program.routines_of(source).iter().map(|&id| &self.program.routines[id]);
            routines.any(|routine| {
                routine
                    .tokens()
                    .all()
                    .iter()
                    .any(|token| cocoa::may_make_borrowing_collection(token.symbol.as_str()))
            })
        };
        let is_plain = !claims.is_empty()
            && !borrows(source)
            && !claims.iter().any(|&claim| borrows(self.source(self.spares[claim].routine)))
            && self.owners(source, class).all(|evidence| evidence.released.is_some());
        (is_plain || is_common(class))
            .then_some((if is_plain { Fate::Dropped } else { Fate::Unanswered }, claims))
    }

    /// Only its class says where the object came from. The release stays if each count that it could
    /// answer can stay too, which that of a strong place or of a result cannot.
    fn by_class(&self, source: SourceId, class: Option<Symbol>) -> (Fate, Vec<usize>) {
        let is_near =
            |left: &Left<'a>| self.source(left.routine) == source || self.is_handed_to(left, source);
        if is_common(class) {
            let escapes = |left: &Left<'a>| left.values.iter().any(|value| value.shared && !value.discharged);
            let claims =
                self.select(|left| self.may_be_same(left.class, class) && is_near(left) && escapes(left));
            return (Fate::Unanswered, claims);
        }
        let is_of_any_class = |left: &Left<'a>| {
            let types = self.program.routines[left.routine].types();
            let mut made = left
                .values
                .iter()
                .filter(|value| !value.discharged)
                .filter_map(|value| types.send(value.expr?)?.family);
            made.any(|family| matches!(family, Family::Alloc | Family::New))
        };
        let mut claims = self.select(|left| match left.class {
            Some(_) => self.may_be_same(left.class, class),
            None => is_near(left) || is_of_any_class(left),
        });
        claims.sort_by_key(|&claim| self.spares[claim].class.is_none());
        let returns_count = |(routine, facts): (&Routine, &Facts)| {
            let signature = routine.types().signature();
            let made = facts.values.iter().filter(|value| value.owned).filter_map(|value| value.expr);
            facts.summary.returns.contains(Returns::RETAINED)
                && self.knowledge.management[routine.source].counts_by_hand()
                && !signature.returns_retained
                && made
                    .map(|made| class_of(routine, made))
                    .chain([signature.result.class().filter(|&result| result != sym::NS_OBJECT)])
                    .any(|other| other.is_some() && self.may_be_same(other, class))
        };
        let is_sure = claims.iter().any(|&claim| self.spares[claim].class.is_some())
            && self.owners(source, class).next().is_none()
            && !self.program.routines.iter().zip(&self.knowledge.facts).any(returns_count);
        (if is_sure { Fate::Kept } else { Fate::Unanswered }, claims)
    }
}

impl Knowledge {
    /// A callback's parameter is not consumed: whoever calls it knows nothing of the release.
    pub(crate) fn has_known_callers(&self, program: &Program, id: RoutineId) -> bool {
        !self.callees.is_bound_by_sdk(id)
            && (self.callees.callers(id).next().is_some()
                || program.routines[id].types().function().is_some_and(|function| !function.is_static))
    }
}
