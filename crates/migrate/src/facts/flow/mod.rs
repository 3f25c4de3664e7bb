//! Where objects go, across the whole project: through variables, places, arguments, results and collections.
//!
//! The graph knows neither the order of statements nor one instance from another, and takes a collection or a
//! block for one with what it holds. So it may see a way that no object takes, and misses none in sight.

mod edges;
pub(super) mod hubs;

use fixedbitset::FixedBitSet;
use objc_arc_frontend::sema::{ObjectBase, Resolution, Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::callees::TargetId;
use super::{Callees, Graph};
use crate::cocoa;
use crate::read::{Action, Location, Program, Routine, RoutineId, Storage, is_pointer_wide};
use edges::Edges;

/// Something that objects pass through.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Point {
    Variable(RoutineId, Variable),
    Stored(Storage),
    /// The value of a call or a literal.
    Expr(RoutineId, ExprId),
    Result(RoutineId),
    /// What the calls of a target pass, and what they get.
    Argument(TargetId, u32),
    Returned(TargetId),
    /// The class object, and what it makes.
    Class(Symbol),
    /// A class that is looked up by its name.
    AnyClass,
    /// What the calls of blocks pass.
    BlockArgument(u32),
    /// What waits in an `NSValue`, or in an integer.
    Wrapped,
    /// Whatever code out of sight hands over.
    Outside,
}

pub(super) type PointId = usize;

#[derive(Default)]
pub(crate) struct Flow {
    ids: FxHashMap<Point, PointId>,
    pub(super) points: Vec<Point>,
    pub(super) onward: Vec<SmallVec<[u32; 2]>>,
    pub(super) back: Vec<SmallVec<[u32; 2]>>,
    /// The class of each point whose type leaves no doubt of what is in it.
    pub(super) classes: Vec<Option<Symbol>>,
    /// The points that objects of so many classes get to that the graph says nothing of any one.
    pub(super) hubs: FixedBitSet,
    /// The points whose collection may be filled later, under another name.
    pub(super) filled: FixedBitSet,
    /// The points that a collection gets to which was made with no callbacks, and so retains nothing.
    unretaining: FixedBitSet,
}

/// The class of a type, unless that is `NSObject` or a collection's, which say nothing.
pub(crate) fn specific_class(ty: &Ty) -> Option<Symbol> {
    ty.class().filter(|&class| class != sym::NS_OBJECT && !cocoa::is_collection(ty))
}

/// One body as the graph sees it.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) program: &'a Program,
    pub(super) id: RoutineId,
}

impl Scope<'_> {
    fn routine(&self) -> &Routine {
        &self.program.routines[self.id]
    }

    pub(super) fn point(self, location: Location) -> Point {
        match location {
            Location::Variable(variable) => Point::Variable(self.id, variable),
            Location::Stored(storage) => Point::Stored(self.program.declarations.resolve(storage)),
            Location::Out(index) => Point::Variable(self.id, Variable::Parameter(index)),
            Location::Opaque => Point::Outside,
        }
    }

    /// The points that the value of `expr` comes from.
    pub(super) fn sources(self, expr: ExprId) -> SmallVec<[Point; 2]> {
        let (routine, mut found, mut work) =
            (self.routine(), SmallVec::new(), SmallVec::<[ExprId; 4]>::from([expr].as_slice()));
        let (tree, types) = (routine.tree(), routine.types());
        while let Some(expr) = work.pop() {
            match (&tree[expr].kind, routine.operations.at(expr)) {
                (_, Some(operation)) => work.extend(
                    (operation.passes_through() || operation.action == Action::CopyBlock)
                        .then_some(operation.operand),
                ),
                (&ExprKind::Cast { operand, .. }, _)
                    if is_pointer_wide(types.ty(operand)) && tree.constant(operand).is_none() =>
                {
                    found.push(Point::Wrapped)
                }
                (
                    &(ExprKind::Paren(inner)
                    | ExprKind::Cast { operand: inner, .. }
                    | ExprKind::Comma(_, inner)
                    | ExprKind::Assign { value: inner, .. }
                    | ExprKind::Unary(UnaryOp::Address | UnaryOp::Extension, inner)),
                    _,
                ) => work.push(inner),
                (&ExprKind::Conditional { condition, then, otherwise }, _) => {
                    work.extend([then.unwrap_or(condition), otherwise])
                }
                (&ExprKind::Statement(block), _) => {
                    if let StmtKind::Compound(list) = &tree[block].kind
                        && let Some(&StmtKind::Expr(last)) = list.last().map(|&last| &tree[last].kind)
                    {
                        work.push(last);
                    }
                }
                (&ExprKind::Message { receiver, .. }, _) if routine.is_init_message(expr) => {
                    work.push(receiver)
                }
                (ExprKind::Call { arguments, .. }, _)
                    if routine.callee_name(expr).and_then(cocoa::bridges_count).is_some() =>
                {
                    work.extend(arguments.first().copied())
                }
                (ExprKind::Type(_), _) => found.extend(types.ty(expr).class().map(Point::Class)),
                _ if let Resolution::Class(class) = types.resolution(expr) => {
                    found.push(Point::Class(*class))
                }
                (ExprKind::Message { arguments, .. }, _) if !arguments.is_empty() => {
                    found.push(Point::Expr(self.id, expr))
                }
                _ if let Some(location) = routine.location(expr).filter(|_| routine.is_plain_read(expr)) => {
                    let is_array = !types.ty(expr).is_retainable()
                        && types.ty(expr).pointee().is_some_and(Ty::is_retainable);
                    let elements = routine
                        .slot(expr)
                        .filter(|_| is_array)
                        .map(|slot| Point::Stored(Storage { slot, elements: true }));
                    found.extend(elements.into_iter().chain([self.point(location)]));
                }
                (
                    ExprKind::Call { .. }
                    | ExprKind::Message { .. }
                    | ExprKind::Member { .. }
                    | ExprKind::Index { .. }
                    | ExprKind::Block { .. }
                    | ExprKind::Array(_)
                    | ExprKind::Dictionary(_)
                    | ExprKind::VaArg { .. },
                    _,
                ) => found.push(Point::Expr(self.id, expr)),
                _ => {}
            }
        }
        found
    }
}

impl Flow {
    pub(super) fn new(program: &Program, graphs: &[Graph], callees: &Callees) -> Self {
        let read = |id: RoutineId| Edges::of(Scope { program, id }, &graphs[id], callees);
        let mut flow = Self::default();
        flow.link(Point::Outside, Point::Wrapped);
        let mut all_filled: Vec<Point> = Vec::new();
        for Edges { edges, classes, filled, .. } in
            (0..program.routines.len()).into_par_iter().map(read).collect::<Vec<_>>()
        {
            for (from, to) in edges.into_iter().filter(|&(from, to)| from != to && to != Point::Outside) {
                flow.link(from, to);
            }
            all_filled.extend(filled);
            for (point, class) in classes {
                let id = flow.intern(point);
                flow.classes[id] = Some(class);
            }
        }
        for (storage, declared) in program.declarations.iter() {
            let id = flow.intern(Point::Stored(storage));
            flow.classes[id] = specific_class(&declared.held);
        }
        let mut filled = FixedBitSet::with_capacity(flow.points.len());
        let may_be_collection = |point: PointId| {
            flow.classes[point].is_none()
                && !matches!(flow.points[point], Point::Outside | Point::Class(_) | Point::AnyClass)
        };
        all_filled
            .into_iter()
            .filter_map(|point| flow.id(point))
            .for_each(|start| flow.trace_back(start, &mut filled, may_be_collection, |_| {}));
        let mut unretaining = FixedBitSet::with_capacity(flow.points.len());
        for (id, routine) in program.routines.iter().enumerate() {
            let made = graphs[id].calls.iter().filter(|call| routine.makes_unretaining_collection(call.expr));
            made.filter_map(|call| flow.id(Point::Expr(id, call.expr)))
                .for_each(|start| flow.trace_onward(start, &mut unretaining, may_be_collection, |_| {}));
        }
        (flow.filled, flow.unretaining) = (filled, unretaining);
        flow
    }

    /// Whether the value of `expr` may be a collection that does not retain what it holds.
    pub(super) fn is_unretaining(&self, scope: Scope<'_>, expr: ExprId) -> bool {
        scope.sources(expr).into_iter().any(|point| {
            self.id(point).is_some_and(|id| self.unretaining.contains(id) && !self.hubs.contains(id))
        })
    }

    /// Whether an instance of `class` gets to `point`, by a way that says something.
    pub(super) fn gets_instance(&self, program: &Program, point: Point, class: Symbol) -> bool {
        let (mut work, mut seen): (Vec<PointId>, FxHashSet<PointId>) =
            (self.id(point).into_iter().collect(), FxHashSet::default());
        while let Some(point) = work.pop() {
            match self.classes[point] {
                Some(found) if program.classes.are_related(found, class) => return true,
                None if !self.hubs.contains(point) && seen.insert(point) => {
                    work.extend(self.back[point].iter().map(|&earlier| earlier as PointId))
                }
                _ => {}
            }
        }
        false
    }

    fn link(&mut self, from: Point, to: Point) {
        let (from, to) = (self.intern(from), self.intern(to));
        self.onward[from].push(to as u32);
        self.back[to].push(from as u32);
    }

    fn intern(&mut self, point: Point) -> PointId {
        *self.ids.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.onward.push(SmallVec::new());
            self.back.push(SmallVec::new());
            self.classes.push(if let Point::Class(class) = point {
                specific_class(&ObjectBase::Instance(class).into())
            } else {
                None
            });
            self.points.len() - 1
        })
    }

    pub(super) fn id(&self, point: Point) -> Option<PointId> {
        self.ids.get(&point).copied()
    }

    /// Visits `start`, and each point that is not `seen` from which an object can get there, as long as `admits` it.
    pub(super) fn trace_back(
        &self,
        start: PointId,
        seen: &mut FixedBitSet,
        admits: impl Fn(PointId) -> bool,
        visit: impl FnMut(PointId),
    ) {
        walk(&self.back, start, seen, admits, visit);
    }

    pub(super) fn trace_onward(
        &self,
        start: PointId,
        seen: &mut FixedBitSet,
        admits: impl Fn(PointId) -> bool,
        visit: impl FnMut(PointId),
    ) {
        walk(&self.onward, start, seen, admits, visit);
    }
}

fn walk(
    edges: &[SmallVec<[u32; 2]>],
    start: PointId,
    seen: &mut FixedBitSet,
    admits: impl Fn(PointId) -> bool,
    mut visit: impl FnMut(PointId),
) {
    let mut work = vec![start];
    while let Some(point) = work.pop() {
        if !seen.contains(point) && admits(point) {
            seen.insert(point);
            visit(point);
            work.extend(edges[point].iter().map(|&next| next as PointId));
        }
    }
}
