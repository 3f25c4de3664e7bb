//! Builds the [`Graph`] of a body. This file has the control flow, and `expr` the values.
//!
//! A block literal is taken to run once, where it is written. That is what balances a retain before
//! `dispatch_async` with a release inside it.

mod call;
mod cxx;
mod expr;
mod names;

pub(super) use call::consumed;
pub(super) use names::Names;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{
    self, BinaryOp, Catch, DeclId, ExprId, ExprKind, Node, StmtId, StmtKind, UnaryOp,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Event, Graph, Place, PlaceId, Source, Step, StepId, Store};
use crate::read::{Location, Routine, Slot, Storage};

/// A `@finally` is built again for each jump through it, so deep nests must be cut off.
const MAX_FINALLY_COPIES: u32 = 2;

/// The steps from which control goes on to whatever comes next.
type Frontier = SmallVec<[StepId; 2]>;

/// A statement that a jump may leave.
enum Enclosing {
    Loop {
        exit: StepId,
        next: StepId,
    },
    Switch {
        exit: StepId,
        head: StepId,
        has_default: bool,
    },
    /// An exception goes to `handlers`: the `@catch` clauses, or else the `@finally` and onward.
    Try {
        handlers: Option<StepId>,
        finally: Option<StmtId>,
    },
    Block {
        exit: StepId,
    },
}

struct Builder<'a> {
    routine: &'a Routine,
    names: &'a Names,
    graph: Graph,
    frontier: Frontier,
    enclosing: Vec<Enclosing>,
    labels: FxHashMap<Symbol, StepId>,
    places: FxHashMap<(Location, Vec<Symbol>), PlaceId>,
    finally_copies: u32,
}

pub(super) fn build(routine: &Routine, names: &Names) -> Graph {
    let mut builder = Builder {
        routine,
        names,
        graph: Graph::default(),
        frontier: Frontier::new(),
        enclosing: Vec::new(),
        labels: FxHashMap::default(),
        places: FxHashMap::default(),
        finally_copies: 0,
    };
    builder.emit(Event::Nothing);
    match routine.body.root() {
        Some(root) => builder.stmt(root),
        None => routine.tree().decl_ids().for_each(|decl| builder.declare(decl)),
    }
    builder.emit(Event::Nothing);
    builder.graph
}

impl Builder<'_> {
    fn step(&mut self, event: Event, joins: bool) -> StepId {
        self.graph.steps.push(Step { event, next: SmallVec::new(), joins });
        self.graph.steps.len() as StepId - 1
    }

    /// A step that is led to, and entered, later.
    fn target(&mut self) -> StepId {
        self.step(Event::Nothing, true)
    }

    fn lead_to(&mut self, step: StepId) {
        self.frontier.iter().for_each(|&from| self.graph.steps[from as usize].next.push(step));
    }

    fn jump(&mut self, step: StepId) {
        self.lead_to(step);
        self.frontier.clear();
    }

    fn enter(&mut self, step: StepId) {
        self.jump(step);
        self.frontier.push(step);
    }

    fn emit(&mut self, event: Event) {
        let step = self.step(event, self.frontier.len() > 1);
        self.enter(step);
    }

    fn add_place(&mut self, place: Place) -> PlaceId {
        self.graph.places.push(place);
        self.graph.places.len() as PlaceId - 1
    }

    fn place(&mut self, location: Location, path: Vec<Symbol>, is_c: bool) -> PlaceId {
        if let Some(&known) = self.places.get(&(location, path.clone())) {
            return known;
        }
        let place = self.add_place(Place {
            location: Some(location),
            mentions: path.iter().copied().collect(),
            is_c,
        });
        self.places.insert((location, path), place);
        place
    }

    /// Runs `build`, whose temporaries end with it.
    fn full<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.graph.places.len() as PlaceId;
        let result = build(self);
        if self.graph.places.len() as PlaceId > first {
            self.emit(Event::Sweep(first));
        }
        result
    }

    fn within(&mut self, enclosing: Enclosing, build: impl FnOnce(&mut Self)) -> Option<Enclosing> {
        self.enclosing.push(enclosing);
        build(self);
        self.enclosing.pop()
    }

    fn stmt(&mut self, id: StmtId) {
        let (tree, operations) = (self.routine.tree(), &self.routine.operations);
        if operations.covers(id) {
            operations.id_at(id).inspect(|&operation| _ = self.full(|this| this.operation(operation)));
            return;
        }
        match tree[id].kind {
            StmtKind::Declaration(ref declaration) => {
                declaration.decls.iter().for_each(|&decl| self.declare(decl))
            }
            StmtKind::If { condition, then, otherwise } => {
                let refused = self.condition(condition);
                self.stmt(then);
                let done = std::mem::replace(&mut self.frontier, refused);
                otherwise.inspect(|&otherwise| self.stmt(otherwise));
                self.frontier.extend(done);
            }
            StmtKind::While { condition, body } => {
                self.repeat(|this| this.condition(condition), body, |_| Frontier::new())
            }
            StmtKind::DoWhile { body, condition } => {
                self.repeat(|_| Frontier::new(), body, |this| this.condition(condition))
            }
            StmtKind::For { init, condition, step, body } => {
                init.inspect(|&init| self.stmt(init));
                let advance = |this: &mut Self| {
                    step.inspect(|&step| _ = this.full(|this| this.value(step)));
                    Frontier::new()
                };
                self.repeat(
                    |this| condition.map(|condition| this.condition(condition)).unwrap_or_default(),
                    body,
                    advance,
                );
            }
            StmtKind::ForIn { element, collection, body } => {
                self.full(|this| this.value(collection));
                self.repeat(|this| this.next_element(element, collection), body, |_| Frontier::new());
            }
            StmtKind::Switch { value, body } => {
                self.full(|this| this.value(value));
                let (head, exit) = (self.target(), self.target());
                self.jump(head);
                let switch =
                    self.within(Enclosing::Switch { exit, head, has_default: false }, |this| this.stmt(body));
                self.frontier.extend(
                    matches!(switch, Some(Enclosing::Switch { has_default: false, .. })).then_some(head),
                );
                self.enter(exit);
            }
            StmtKind::Case { .. } | StmtKind::Default => {
                for enclosing in self.enclosing.iter_mut().rev() {
                    if let Enclosing::Switch { head, has_default, .. } = enclosing {
                        *has_default |= tree[id].kind == StmtKind::Default;
                        self.frontier.push(*head);
                        break;
                    }
                }
            }
            StmtKind::Label(name) | StmtKind::Goto(name) => {
                let label = self.labels.get(&name.symbol).copied().unwrap_or_else(|| self.target());
                self.labels.insert(name.symbol, label);
                if tree[id].kind.is_label() { self.enter(label) } else { self.jump(label) }
            }
            StmtKind::Break => self.leave(|enclosing| match *enclosing {
                Enclosing::Loop { exit, .. } | Enclosing::Switch { exit, .. } => Some(exit),
                _ => None,
            }),
            StmtKind::Continue => {
                self.leave(
                    |enclosing| if let Enclosing::Loop { next, .. } = *enclosing { Some(next) } else { None },
                )
            }
            StmtKind::Return(value) => {
                let from_block =
                    self.enclosing.iter().any(|enclosing| matches!(enclosing, Enclosing::Block { .. }));
                self.full(|this| {
                    let returned = value.and_then(|value| Some((value, this.value(value)?)));
                    returned.inspect(|&(value, place)| this.emit(Event::Return { place, value, from_block }))
                });
                self.leave(
                    |enclosing| if let Enclosing::Block { exit } = *enclosing { Some(exit) } else { None },
                );
            }
            StmtKind::Throw(value) => {
                self.full(|this| {
                    value
                        .and_then(|value| this.value(value))
                        .inspect(|&place| this.emit(Event::Capture(place)))
                });
                self.may_throw();
                self.abandon();
            }
            StmtKind::Try { body, ref catches, finally } => self.try_statement(body, catches, finally),
            _ => tree.children(id, |child| match child {
                Node::Expr(expr) => _ = self.full(|this| this.value(expr)),
                Node::Stmt(stmt) => self.stmt(stmt),
            }),
        }
    }

    /// A loop. `before` and `after` run around the body, and give the paths that leave there.
    fn repeat(
        &mut self,
        before: impl FnOnce(&mut Self) -> Frontier,
        body: StmtId,
        after: impl FnOnce(&mut Self) -> Frontier,
    ) {
        let (head, next, exit) = (self.target(), self.target(), self.target());
        self.enter(head);
        let mut leaving = before(self);
        self.within(Enclosing::Loop { exit, next }, |this| this.stmt(body));
        self.enter(next);
        leaving.extend(after(self));
        self.jump(head);
        self.frontier = leaving;
        self.enter(exit);
    }

    fn next_element(&mut self, element: StmtId, collection: ExprId) -> Frontier {
        let exhausted = self.frontier.clone();
        let (place, variable) = match &self.routine.tree()[element].kind {
            StmtKind::Declaration(declaration) => {
                (declaration.decls.first().map(|&decl| self.local(decl)), declaration.decls.first().copied())
            }
            StmtKind::Expr(target) => (self.lvalue(*target), None),
            _ => (None, None),
        };
        let source = self.loop_source(variable, collection);
        place.inspect(|&place| self.define(place, source, collection));
        exhausted
    }

    /// Jumps to the first enclosing statement that `wanted` gives a step for, or else out of the
    /// body, through each `@finally` on the way.
    fn leave(&mut self, wanted: impl Fn(&Enclosing) -> Option<StepId>) {
        let depth = self.enclosing.iter().rposition(|enclosing| wanted(enclosing).is_some());
        let target = depth.and_then(|depth| wanted(&self.enclosing[depth]));
        for index in (depth.map_or(0, |depth| depth + 1)..self.enclosing.len()).rev() {
            if let Enclosing::Try { finally: Some(finally), .. } = self.enclosing[index]
                && self.finally_copies < MAX_FINALLY_COPIES
            {
                let inner = self.enclosing.split_off(index);
                self.finally_copies += 1;
                self.stmt(finally);
                self.finally_copies -= 1;
                self.enclosing.extend(inner);
            }
        }
        let target = target.unwrap_or_else(|| self.target());
        self.jump(target);
    }

    fn abandon(&mut self) {
        self.emit(Event::Abandon);
        self.frontier.clear();
    }

    fn may_throw(&mut self) {
        let handlers = |enclosing: &Enclosing| {
            if let Enclosing::Try { handlers, .. } = *enclosing { handlers } else { None }
        };
        self.enclosing.iter().rev().find_map(handlers).inspect(|&handlers| self.lead_to(handlers));
    }

    fn try_statement(&mut self, body: StmtId, catches: &[Catch], finally: Option<StmtId>) {
        let is_caught_outside =
            self.enclosing.iter().any(|outer| matches!(outer, Enclosing::Try { handlers: Some(_), .. }));
        let tree = self.routine.tree();
        let throws_again = catches.iter().any(|catch| {
            tree.any(catch.body, |node| matches!(node, Node::Stmt(stmt) if self.routine.throws(stmt)))
        });
        let passing = finally
            .filter(|_| (is_caught_outside || throws_again) && self.finally_copies < MAX_FINALLY_COPIES);
        let onward = passing.map(|_| self.step(Event::Thrown, true));
        let handlers = (!catches.is_empty()).then(|| self.step(Event::Thrown, true));
        self.within(Enclosing::Try { handlers: handlers.or(onward), finally }, |this| this.stmt(body));
        for catch in catches {
            let done = std::mem::replace(&mut self.frontier, handlers.into_iter().collect());
            if let Some((decl, name)) = catch
                .parameter
                .and_then(|decl| Some((decl, *self.routine.uses(Variable::Local(decl)).first()?)))
            {
                let place = self.local(decl);
                self.define(place, Source::Unknown, name);
            }
            self.within(Enclosing::Try { handlers: onward, finally }, |this| this.stmt(catch.body));
            self.frontier.extend(done);
        }
        if let Some(passing) = passing {
            let done = std::mem::replace(&mut self.frontier, onward.into_iter().collect());
            self.finally_copies += 1;
            self.stmt(passing);
            self.finally_copies -= 1;
            self.may_throw();
            self.frontier = done;
        }
        finally.inspect(|&finally| self.stmt(finally));
    }

    fn local(&mut self, decl: DeclId) -> PlaceId {
        let is_c = self.routine.types().decl_type(decl).is_bridgeable();
        self.place(Location::Variable(Variable::Local(decl)), Vec::new(), is_c)
    }

    fn declare(&mut self, decl: DeclId) {
        let routine = self.routine;
        let (declared, ty) = (&routine.tree()[decl], routine.types().decl_type(decl));
        let global = declared
            .name
            .filter(|_| declared.role == syntax::DeclRole::File)
            .and_then(|name| routine.env().global(name.symbol));
        let slot = global
            .map(|global| Slot::global(&routine.analysis, &global))
            .or_else(|| Slot::local(routine, decl));
        let is_array = ty.element().is_retainable() && !ty.is_retainable();
        let is_automatic =
            declared.role == syntax::DeclRole::Local && declared.storage != syntax::Storage::Static;
        if declared.init.is_none() && !is_automatic {
            return;
        }
        self.full(|this| {
            let to = match slot.filter(|_| !is_automatic || is_array) {
                Some(slot) => this.place(
                    Location::Stored(Storage { slot, elements: is_array }),
                    Vec::new(),
                    ty.is_bridgeable(),
                ),
                None => this.local(decl),
            };
            match declared.init.map(|init| (init, &routine.tree()[init].kind)) {
                Some((_, ExprKind::InitList(elements))) if is_array => elements.iter().for_each(|element| {
                    let from = this.value(element.value);
                    let to =
                        this.add_place(Place { mentions: SmallVec::new(), ..this.graph.places[to as usize] });
                    this.emit(Event::Copy { to, from, store: Store::Plain, value: Some(element.value) });
                }),
                init => {
                    let from = init.and_then(|(init, _)| this.value(init));
                    this.emit(Event::Copy { to, from, store: Store::Plain, value: declared.init });
                }
            }
        });
        declared.name.inspect(|name| self.emit(Event::Changed(name.symbol)));
    }

    /// Goes on where `condition` holds, and gives the paths on which it does not.
    fn condition(&mut self, condition: ExprId) -> Frontier {
        let tree = self.routine.tree();
        let condition = tree.without_parens(condition);
        let negated = |this: &mut Self, refused: Frontier| std::mem::replace(&mut this.frontier, refused);
        match tree[condition].kind {
            _ if let Some(value) = tree.constant(condition) => {
                if value == 0 {
                    std::mem::take(&mut self.frontier)
                } else {
                    Frontier::new()
                }
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let refused = self.condition(operand);
                negated(self, refused)
            }
            ExprKind::Binary(BinaryOp::And, left, right) => {
                [left, right].into_iter().flat_map(|side| self.condition(side)).collect()
            }
            ExprKind::Binary(BinaryOp::Or, left, right) => {
                let refused = self.condition(left);
                let held = negated(self, refused);
                let refused = self.condition(right);
                self.frontier.extend(held);
                refused
            }
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right)
                if tree.is_null(left) || tree.is_null(right) =>
            {
                let refused = self.condition(if tree.is_null(left) { right } else { left });
                if op == BinaryOp::Equal { negated(self, refused) } else { refused }
            }
            _ if let Some(("__builtin_expect", &[tested, _])) = self.routine.function_call(condition) => {
                self.condition(tested)
            }
            _ => {
                let place = self.value(condition);
                self.split_on_nil(place)
            }
        }
    }

    /// Goes on where `place` is not nil, and gives the paths on which it is.
    fn split_on_nil(&mut self, place: Option<PlaceId>) -> Frontier {
        self.emit(Event::Nothing);
        let held = self.frontier.clone();
        self.emit(place.map_or(Event::Nothing, Event::IsNil));
        std::mem::replace(&mut self.frontier, held)
    }
}
