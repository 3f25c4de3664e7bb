//! What may depend on a loose end.
//!
//! A count that a body leaves over looks like a leak. It is one for certain only if no release elsewhere can
//! answer it, and nothing can tell that its object is gone.

use fixedbitset::FixedBitSet;
use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{ObjectBase, Ty, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cxx::Access;
use super::flow::{Point, PointId, Scope, specific_class};
use super::{Callee, End, Facts, Level, Loose, Source, Value};
use crate::cocoa;
use crate::read::{Location, Operation, Program, Routine, RoutineId, SourceId, Storage};

/// The loose releases, by what they may release. Each span is the first example.
#[derive(Default)]
pub(super) struct Claims {
    /// The points from which an object gets to one, and those that it gets to from there.
    upstream: FxHashMap<PointId, Span>,
    aliases: FxHashMap<PointId, Span>,
    /// Those of an object from out of sight: by its class, or by their source where the class says nothing.
    by_class: Vec<(Symbol, Span)>,
    by_source: FxHashMap<SourceId, Span>,
    /// The same two, for what may be the count of a place. A store that takes no count answers one only if it
    /// is seen to take its object from there.
    upstream_places: FxHashMap<PointId, Span>,
    places_by_class: Vec<(Symbol, Span)>,
    /// The classes of all of them.
    classes: FxHashSet<Symbol>,
    /// The classes with a method that hands `self` to something.
    outgoing: FxHashSet<Symbol>,
    /// One releases the result of a call that is chosen at run time.
    adopts_dynamically: bool,
}

fn is_common(class: Symbol) -> bool {
    cocoa::is_value_class(class) || specific_class(&ObjectBase::Instance(class).into()).is_none()
}

fn may_be_same(program: &Program, first: Option<Symbol>, second: Option<Symbol>) -> bool {
    let stem = |class: Symbol| class.as_str().replace("Mutable", "");
    first.zip(second).is_none_or(|(a, b)| program.classes.are_related(a, b) || stem(a) == stem(b))
}

/// The class of the value of `expr`, as far as its type, its casts or what made it say.
fn class_of(routine: &Routine, expr: ExprId) -> Option<Symbol> {
    let known = |expr: ExprId| routine.types().ty(expr).class().filter(|&class| class != sym::NS_OBJECT);
    let bare = routine.tree().without_casts(expr);
    let of_receiver = || {
        let send = routine.types().send(bare)?;
        send.class.filter(|&class| (send.is_class || send.family.is_some()) && class != sym::NS_OBJECT)
    };
    routine
        .class()
        .filter(|_| routine.is_self(expr))
        .or_else(|| known(expr))
        .or_else(|| known(bare))
        .or_else(of_receiver)
}

/// Whether an initializer fails, and leaves `self` with its count.
fn gives_up(routine: &Routine, counted: ExprId, loose: &Loose) -> bool {
    routine.is_init()
        && routine.is_self(routine.initialized(counted))
        && !matches!(loose.end, End::Operation(_))
        && !loose.returned
}

/// `items` in `[items makeObjectsPerformSelector:@selector(release)]`, and the like with a delay.
fn released_by_selector(routine: &Routine) -> impl Iterator<Item = ExprId> {
    let tree = routine.tree();
    let selectors = tree
        .expr_ids()
        .filter(|&expr| matches!(tree[expr].kind, ExprKind::Selector(sym::RELEASE | sym::AUTORELEASE)));
    selectors.filter_map(|selector| {
        match tree[routine.user(selector).filter(|&user| !routine.operations.covers(user))?].kind {
            ExprKind::Message { receiver, selector, .. }
                if selector.as_str().to_lowercase().contains("perform") =>
            {
                Some(receiver)
            }
            _ => None,
        }
    })
}

fn hands_self_out(routine: &Routine) -> bool {
    let tree = routine.tree();
    routine.uses(Variable::SelfValue).iter().any(|&name| {
        let whole = routine.with_parens(routine.whole_value(name));
        routine.user(whole).is_some_and(|user| match tree[user].kind {
            ExprKind::Message { receiver, selector, .. } => {
                receiver != whole && !cocoa::is_query(selector.as_str())
            }
            ExprKind::Assign { value, .. } => value == whole,
            ExprKind::Call { .. } => routine.callee_name(user) != Some("NSLog"),
            ExprKind::Cast { .. } | ExprKind::InitList(_) => true,
            _ => false,
        })
    })
}

impl Claims {
    pub(super) fn new(program: &Program, facts: &Facts) -> Self {
        let outgoing =
            program.routines.iter().filter(|routine| !routine.is_dealloc() && hands_self_out(routine));
        let mut claims = Self { outgoing: outgoing.filter_map(Routine::class).collect(), ..Self::default() };
        let (flow, empty) = (&facts.flow, FixedBitSet::with_capacity(facts.flow.points.len()));
        let mut from_outside = empty.clone();
        flow.id(Point::Outside)
            .inspect(|&outside| flow.trace_onward(outside, &mut from_outside, |_| true, |_| {}));
        from_outside.union_with(&flow.hubs);
        let mut seen: FxHashMap<(Option<Symbol>, bool), [FixedBitSet; 2]> = FxHashMap::default();
        for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.dead.is_none())
        {
            let unanswered = facts
                .unanswered_releases(program, id)
                .into_iter()
                .map(|(expr, value)| (expr, value.source, value.is_c));
            let is_stored = |expr: ExprId| {
                facts.accounts[id]
                    .loose
                    .iter()
                    .any(|loose| matches!(loose.end, End::Store(_, value) if value == expr))
            };
            for (expr, source, is_c) in
                unanswered.chain(released_by_selector(routine).map(|expr| (expr, Source::Unknown, false)))
            {
                let is_stored = is_stored(expr);
                let (class, at) = (class_of(routine, expr), routine.locate(expr));
                claims.classes.extend(class.filter(|&class| !is_common(class)));
                let [back, onward] =
                    seen.entry((class, is_stored)).or_insert_with(|| [empty.clone(), empty.clone()]);
                let admits = |point: PointId| {
                    !matches!(flow.points[point], Point::Outside | Point::Class(_))
                        && !flow.hubs.contains(point)
                        && may_be_same(program, class, flow.classes[point])
                };
                let (sources, mut found) = (Scope { program, id }.sources(expr), Vec::new());
                let starts: Vec<PointId> = sources.iter().filter_map(|&point| flow.id(point)).collect();
                starts
                    .iter()
                    .for_each(|&start| flow.trace_back(start, back, admits, |point| found.push(point)));
                for &point in if is_stored { &starts } else { &found } {
                    claims.upstream_places.entry(point).or_insert(at);
                }
                for &point in &found {
                    claims.upstream.entry(point).or_insert(at);
                    flow.trace_onward(point, onward, admits, |alias| {
                        _ = claims.aliases.entry(alias).or_insert(at)
                    });
                }
                claims.adopts_dynamically |= matches!(source, Source::Call(call) if facts.graphs[id].calls[call].callee == Callee::Dynamic);
                let is_from_outside =
                    starts.is_empty() || starts.iter().any(|&start| from_outside.contains(start)) || is_c;
                match class.filter(|&class| !is_common(class)) {
                    _ if !is_from_outside => {}
                    Some(class) => {
                        let lists =
                            [Some(&mut claims.by_class), (!is_stored).then_some(&mut claims.places_by_class)];
                        for list in lists
                            .into_iter()
                            .flatten()
                            .filter(|list| list.iter().all(|(known, _)| *known != class))
                        {
                            list.push((class, at));
                        }
                    }
                    None => _ = claims.by_source.entry(routine.source).or_insert(at),
                }
            }
        }
        claims
    }

    fn of_class(&self, program: &Program, class: Option<Symbol>) -> Option<Span> {
        claim_in(program, &self.by_class, class?)
    }
}

fn claim_in(program: &Program, claims: &[(Symbol, Span)], class: Symbol) -> Option<Span> {
    let found = claims.iter().find(|(claimed, _)| may_be_same(program, Some(*claimed), Some(class)));
    found.filter(|_| !is_common(class)).map(|(_, at)| *at)
}

impl Facts {
    /// The expression whose value `end` counts.
    pub(crate) fn counted(&self, program: &Program, id: RoutineId, end: End) -> Option<ExprId> {
        let (routine, graph) = (&program.routines[id], &self.graphs[id]);
        match end {
            End::Operation(operation) => Some(routine.operations[operation].operand),
            End::Result(call) => Some(graph.calls[call].expr),
            End::Out(call, index) | End::Argument(call, index) | End::Pointee(call, index) => {
                graph.argument(routine, call, index)
            }
            End::Return(value) | End::Crossing(value) | End::Store(_, value) => Some(value),
            End::Parameter(super::RECEIVER) => routine.uses(Variable::SelfValue).first().copied(),
            End::Parameter(index) => routine.uses(Variable::Parameter(index)).first().copied(),
            End::Load(_) => None,
        }
    }

    /// What a body gives up without having it, apart from what is a fault for certain.
    fn unanswered_releases(&self, program: &Program, id: RoutineId) -> Vec<(ExprId, &Value)> {
        let (routine, paths) = (&program.routines[id], &self.paths[id]);
        let debts = self.accounts[id].loose.iter().filter(|loose| {
            self.counts_by_hand(program, id)
                && !loose.is_credit
                && !self.is_excess(program, id, loose)
                && !matches!(loose.end, End::Return(_))
        });
        let mut found: Vec<_> = debts
            .filter_map(|loose| Some((self.counted(program, id, loose.end)?, &paths.values[loose.value])))
            .collect();
        // `CFRelease` of a pointer that is an object, and what ARC code gives up through a bridge.
        for ending in
            paths.endings.iter().filter(|ending| ending.balance.net() < 0 && ending.balance.c_count < 0)
        {
            let value = &paths.values[ending.value];
            let named = value.locals.iter().find_map(|&local| routine.uses(local).first().copied());
            let is_untyped =
                |expr: &ExprId| !value.is_c || routine.types().ty(*expr).pointee().is_some_and(Ty::is_void);
            found.extend(named.or(value.expr).filter(is_untyped).map(|expr| (expr, value)));
        }
        found
    }

    /// Whether the value was in a place that owns when its body began.
    fn owns_origin(&self, program: &Program, value: &Value) -> bool {
        matches!(value.source, Source::Entry(Location::Stored(storage)) if self.owns(program, storage))
    }

    /// The counts left over on the operands of the call whose result lacks one. That may be one of those objects.
    pub(crate) fn given_to_maker<'a>(
        &'a self,
        program: &'a Program,
        id: RoutineId,
        short: &Loose,
    ) -> impl Iterator<Item = &'a Loose> {
        let (routine, values) = (&program.routines[id], &self.paths[id].values);
        let value = &values[short.value];
        let made = value.expr.filter(
            |_| matches!(value.source, Source::Call(call) if self.callees.reached(id, call).is_some()),
        );
        self.accounts[id].loose.iter().filter(move |loose| {
            let is_operand = |made: ExprId| {
                routine
                    .spellings(&values[loose.value])
                    .any(|expr| routine.tree()[made].range.contains(routine.tree()[expr].range))
            };
            loose.is_credit && made.is_some_and(is_operand)
        })
    }

    /// Whether a count that is given up is certain never to have been there.
    pub(crate) fn is_excess(&self, program: &Program, id: RoutineId, loose: &Loose) -> bool {
        let (routine, value) = (&program.routines[id], &self.paths[id].values[loose.value]);
        let class = self
            .counted(program, id, loose.end)
            .and_then(|expr| routine.types().ty(expr).class())
            .or(value.expr.and_then(|made| class_of(routine, made)));
        let is_made_by_sdk = matches!(value.source, Source::Call(call) if self.graphs[id].calls[call].is_foreign && self.callees.reached(id, call).is_none());
        let made_by =
            || routine.types().send(value.expr?).filter(|send| send.is_class || send.family.is_some())?.class;
        let is_plain = class.or_else(made_by).is_some_and(is_common);
        match loose.end {
            End::Operation(release) => {
                value.fresh
                    && is_made_by_sdk
                    && !loose.escaped
                    && is_plain
                    && !routine.operations[release].is_cf
            }
            // Its count went to a callee, perhaps through this very place.
            End::Store(..)
                if value
                    .calls
                    .iter()
                    .any(|&(call, index)| self.accounts[id].is_linked(End::Argument(call, index))) =>
            {
                false
            }
            // The elements of an array move up, and the last is left behind.
            End::Store(..)
                if matches!(
                    value.source,
                    Source::Entry(Location::Stored(Storage { elements: true, .. }))
                ) && self.owns_origin(program, value) =>
            {
                false
            }
            // A string or a collection that is only ever held longer changes nothing.
            End::Store(Location::Stored(storage), _) => {
                let held = program.declarations.get(storage).and_then(|declared| declared.held.class());
                class.or(held).is_some_and(|class| is_common(class) && class != sym::NS_OBJECT)
                    && self.effects.of_storage(program, self, storage).is_empty()
            }
            _ => false,
        }
    }

    /// Whether a loose end means nothing: its object is immortal, or a conditional hides it from ARC.
    pub(crate) fn is_moot(&self, program: &Program, id: RoutineId, loose: &Loose) -> bool {
        let routine = &program.routines[id];
        let is_hidden = |operation: &Operation| program.hides_from_arc(routine, operation);
        let reaches = |&(operation, _): &(usize, &Operation)| {
            self.paths[id].operations[operation].values.contains(&loose.value)
        };
        // `if (!parse(&error)) [error retain];` knows on which paths the callee writes.
        if matches!((self.paths[id].values[loose.value].source, loose.end), (Source::Out(..), End::Store(..)))
            && self.accounts[id].is_linked(loose.end)
        {
            return true;
        }
        // Without the SDK, `copyItemAtURL:toURL:error:` passes for a method that gives an object.
        let is_guess = |expr: ExprId| {
            let is_undeclared = routine.types().send(expr).is_some_and(|send| {
                send.method.is_none()
                    && !send.is_class
                    && send.selector.as_str().contains(':')
                    && send.family != Some(Family::Init)
            });
            let value = &self.paths[id].values[loose.value];
            is_undeclared
                && matches!(loose.end, End::Result(_))
                && !loose.escaped
                && !loose.returned
                && value.locals.is_empty()
                && !routine.is_receiver(expr)
        };
        self.counted(program, id, loose.end).is_some_and(|expr| {
            is_guess(expr)
                || class_of(routine, expr)
                    .or(routine.class().filter(|_| loose.returned))
                    .is_some_and(|class| self.is_immortal(program, class))
                || program.is_mrc_only(routine.locate(expr))
        }) || routine.operations.iter().filter(reaches).any(|(_, operation)| is_hidden(operation))
    }

    /// The releases of instances of a class that their own body has no count for.
    pub(crate) fn loose_releases_of(&self, program: &Program, class: Symbol) -> Vec<(SourceId, Span)> {
        let of_routine = |(id, routine): (RoutineId, &Routine)| {
            let released = self.unanswered_releases(program, id).into_iter().map(|(expr, _)| expr);
            let own = released.filter(|&expr| {
                class_of(routine, expr).is_some_and(|other| program.classes.descends(other, class))
            });
            own.map(|expr| (routine.source, routine.locate(expr))).collect::<Vec<_>>()
        };
        program.routines.iter().enumerate().flat_map(of_routine).collect()
    }

    pub(crate) fn adopts_dynamically(&self) -> bool {
        self.claims.adopts_dynamically
    }

    /// A loose release that may give up the count which a place has.
    pub(crate) fn claim_on_place(&self, program: &Program, storage: Storage) -> Option<Span> {
        let (flow, claims) = (&self.flow, &self.claims);
        let point = flow.id(Point::Stored(storage))?;
        let given = self.places.of(storage).classes.iter().copied().filter(|_| flow.classes[point].is_none());
        let mut classes = flow.classes[point].into_iter().chain(given);
        claims
            .upstream_places
            .get(&point)
            .copied()
            .or_else(|| classes.find_map(|class| claim_in(program, &claims.places_by_class, class)))
    }

    /// Whether the place holds objects of one class, of which some release has no count.
    pub(crate) fn is_claimed_by_class(&self, program: &Program, storage: Storage) -> bool {
        let declared = program.declarations.get(storage).and_then(|declared| declared.held.class());
        let mut classes =
            declared.iter().chain(&self.places.of(storage).classes).filter(|&&class| !is_common(class));
        classes.any(|&class| {
            self.claims.classes.iter().any(|&claimed| program.classes.are_related(claimed, class))
        })
    }

    /// A loose release that may answer a loose count.
    pub(crate) fn claim_on(&self, program: &Program, id: RoutineId, loose: &Loose) -> Option<Span> {
        let (routine, claims) = (&program.routines[id], &self.claims);
        let expr = self.counted(program, id, loose.end)?;
        // What breaks its convention may give a count of an object that exists already.
        let is_new =
            matches!(loose.end, End::Result(call) if self.broken_convention(program, id, call).is_none());
        let marked = if is_new { &claims.upstream } else { &claims.aliases };
        let by_flow = Scope { program, id }
            .sources(expr)
            .into_iter()
            .find_map(|point| marked.get(&self.flow.id(point)?));
        let is_out = loose.escaped || loose.returned || !matches!(loose.end, End::Result(_));
        by_flow
            .or(claims.by_source.get(&routine.source).filter(|_| is_out))
            .copied()
            .or_else(|| claims.of_class(program, class_of(routine, expr)))
    }

    /// Whether a body hands an object out with a count, and a loose release of another source gets it.
    pub(super) fn is_surely_claimed(&self, program: &Program, id: RoutineId, loose: &Loose) -> bool {
        let is_of_class = || {
            self.counted(program, id, loose.end).is_some_and(|expr| {
                self.claims.of_class(program, class_of(&program.routines[id], expr)).is_some()
            })
        };
        self.claim_on(program, id, loose).is_some() && (loose.returned || is_of_class())
    }

    /// A loose release that may give up an initializer's `self`, in a body that it calls at any depth.
    fn release_in_helper(&self, program: &Program, id: RoutineId) -> Option<Span> {
        let class = program.routines[id].class();
        let helpers = self.callees.reachable([id], |caller, call| !self.callees.of(caller, call).is_empty());
        helpers.into_iter().skip(1).find_map(|callee| {
            let helper = &program.routines[callee];
            let is_given = |value: &Value| matches!(value.source, Source::Entry(Location::Variable(_)));
            let mut releases = self.unanswered_releases(program, callee).into_iter();
            let (release, _) = releases.find(|&(expr, value)| {
                (helper.is_self(expr) || is_given(value))
                    && may_be_same(program, class, class_of(helper, expr))
            })?;
            Some(helper.locate(release))
        })
    }

    /// Whether instances do nothing unless they are sent a message.
    fn is_inert(&self, program: &Program, class: Symbol) -> bool {
        let is_passive = |&class: &Symbol| {
            class == sym::NS_OBJECT
                || !program.classes.implementations(class).is_empty()
                    && !self.claims.outgoing.contains(&class)
        };
        is_common(class) || is_passive(&class) && program.classes.lineage(class).iter().all(is_passive)
    }

    /// Why the program may depend on a count that a body leaves over. `None` if it is a leak for certain.
    pub(crate) fn dependence(&self, program: &Program, id: RoutineId, loose: &Loose) -> Option<String> {
        let is_noticed = |expr: ExprId| {
            self.effects.of_value(program, self, id, expr).level() > Level::Quiet
                && !gives_up(&program.routines[id], expr, loose)
        };
        self.reliance(program, id, loose).or_else(|| {
            self.counted(program, id, loose.end)
                .filter(|&expr| is_noticed(expr))
                .map(|_| "its `dealloc` has effects".to_owned())
        })
    }

    /// The same, where nobody minds that a `dealloc` runs which did not.
    pub(crate) fn reliance(&self, program: &Program, id: RoutineId, loose: &Loose) -> Option<String> {
        let (routine, graph, value) =
            (&program.routines[id], &self.graphs[id], &self.paths[id].values[loose.value]);
        let is_given_up =
            self.counted(program, id, loose.end).is_some_and(|expr| gives_up(routine, expr, loose));
        let answer =
            if is_given_up { self.release_in_helper(program, id) } else { self.claim_on(program, id, loose) };
        if is_given_up || answer.is_some() {
            return answer.map(|release| format!("the release at {} may answer it", program.cite(release)));
        }
        let Some(expr) = self.counted(program, id, loose.end) else {
            return Some("it is not used".to_owned());
        };
        let (class, ty) = (class_of(routine, expr), routine.types().ty(expr));
        let is_unseen = |&(call, _): &(usize, u32)| match &graph.calls[call] {
            found if matches!(found.callee, Callee::Dynamic | Callee::Block) => true,
            found => {
                !found.is_foreign
                    && self.callees.of(id, call).is_empty()
                    && routine.accessed(found.expr).is_none()
                    && !matches!(graph.access(call), Some(Access::Store(_)))
            }
        };
        let has_owner = || {
            let is_owning = |store: &ExprId| matches!(self.paths[id].stores[store].location, Location::Stored(storage) if self.owns(program, storage));
            let takes = |&(call, _): &(usize, u32)| {
                graph.calls[call].is_foreign
                    && routine.callee_name(graph.calls[call].expr).is_some_and(cocoa::takes_ownership)
            };
            value.is_captured || value.stores.iter().any(is_owning) || value.calls.iter().any(takes)
        };
        let is_inert = class.map_or(ty.is_block() || ty.alias.is_some() && cocoa::is_value(ty), |class| {
            self.is_inert(program, class)
        });
        let is_active = class.is_some_and(|class| {
            program.classes.lineage(class).iter().chain([&class]).any(|each| cocoa::is_active(each.as_str()))
        });
        // The body means to release it, and misses a path on which nothing else has it.
        let is_slip = self.accounts[id].is_linked(loose.end)
            && !loose.escaped
            && !is_active
            && class.is_none_or(|class| program.classes.implementations(class).is_empty());
        let why = match () {
            () if loose.returned
                && !self.callees.overrides_sdk(id)
                && (self.callees.callers(id).next().is_none() || self.callees.is_called_indirectly(id)) =>
            {
                "a caller out of sight may release it"
            }
            () if loose.escaped && value.calls.iter().any(is_unseen) => "code out of sight is given it",
            () if let Some(why) = routine.takes_count_unseen(graph, value) => why,
            // A copy of a struct, or of an object's bytes, has the pointer once more.
            () if !loose.returned && self.owns_origin(program, value) => {
                "a release of that place may answer it"
            }
            () if loose.escaped && (self.is_lent(program, id, value) || !value.c_pointers.is_empty()) => {
                "an unretained reference leads to it"
            }
            () if is_inert
                && (matches!(loose.end, End::Result(_)) || value.fresh || class.is_some_and(is_common)) =>
            {
                return None;
            }
            () if is_slip || loose.returned || loose.escaped && has_owner() && !is_active => return None,
            () if matches!(loose.end, End::Result(_)) => "it may go on working by itself",
            () => "it may be all that keeps the object alive",
        };
        Some(why.to_owned())
    }
}
