//! Where objects go, across the whole project: through variables, places, arguments, results and collections.
//!
//! The graph knows neither the order of statements nor one instance from another, and takes a collection or a
//! block for one with what it holds. So it may see a way that no object takes, and misses none in sight.

use fixedbitset::FixedBitSet;
use objc_arc_frontend::sema::{ObjectBase, Resolution, Ty, Variable};
use objc_arc_frontend::syntax::{DeclRole, ExprId, ExprKind, Node, StmtKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::callees::TargetId;
use super::{Callee, Callees, Graph};
use crate::cocoa;
use crate::read::{Action, Location, Program, Routine, RoutineId, Slot, Storage, is_pointer_wide};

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

fn may_be_object(ty: &Ty) -> bool {
    ty.is_retainable() || ty.is_unknown() || ty.is_bridgeable() || ty.pointee().is_some_and(Ty::is_retainable)
}

/// What is put into a mutable collection, or behind a pointer, is there under its other names too.
fn is_written_through(ty: &Ty) -> bool {
    ty.class().is_some_and(|class| class.as_str().contains("Mutable")) && cocoa::is_collection(ty)
        || !ty.is_retainable() && ty.pointee().is_some_and(Ty::is_retainable)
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

/// The edges of one body.
struct Edges<'a> {
    scope: Scope<'a>,
    routine: &'a Routine,
    edges: Vec<(Point, Point)>,
    classes: Vec<(Point, Symbol)>,
    /// The collections that something is put into.
    filled: Vec<Point>,
}

impl Edges<'_> {
    fn connect(&mut self, value: ExprId, to: Point) {
        let ty = self.routine.types().ty(value);
        let is_shared = is_written_through(ty);
        for from in self.scope.sources(value).into_iter().filter(|_| may_be_object(ty)) {
            self.edges.push((from, to));
            self.edges.extend((is_shared && !matches!(from, Point::Class(_))).then_some((to, from)));
        }
    }

    fn assign(&mut self, value: ExprId, target: ExprId) {
        self.scope.sources(target).into_iter().for_each(|to| self.connect(value, to));
    }

    fn typed(&mut self, point: Point, ty: &Ty) {
        self.classes.extend(specific_class(ty).map(|class| (point, class)));
    }

    fn signature(&mut self, callees: &Callees) {
        let (id, signature) = (self.scope.id, self.routine.types().signature());
        let is_open = callees.callers(id).next().is_none()
            || callees.overrides_sdk(id)
            || callees.is_called_indirectly(id);
        for (parameter, index) in
            signature.parameters.iter().zip(0..).filter(|(each, _)| may_be_object(&each.ty))
        {
            let point = Point::Variable(id, Variable::Parameter(index));
            self.typed(point, &parameter.ty);
            self.edges.extend(is_open.then_some((Point::Outside, point)));
            for &target in callees.targets_with(id) {
                self.edges.push((Point::Argument(target, index), point));
                self.edges.extend(
                    is_written_through(&parameter.ty).then_some((point, Point::Argument(target, index))),
                );
            }
        }
        if may_be_object(&signature.result) {
            self.typed(Point::Result(id), &signature.result);
            for &target in callees.targets_with(id) {
                self.edges.push((Point::Result(id), Point::Returned(target)));
                self.edges.extend(
                    is_written_through(&signature.result)
                        .then_some((Point::Returned(target), Point::Result(id))),
                );
            }
        }
        if let Some(class) = self.routine.class() {
            let point = Point::Variable(id, Variable::SelfValue);
            self.typed(point, &ObjectBase::Instance(class).into());
            self.edges.push((Point::Outside, point));
            self.edges.extend(self.routine.is_dealloc().then_some((Point::Class(class), Point::AnyClass)));
        }
    }

    fn statements(&mut self) {
        let (routine, id, tree) = (self.routine, self.scope.id, self.routine.tree());
        for decl in tree.decl_ids() {
            let (ty, point) = (routine.types().decl_type(decl), Point::Variable(id, Variable::Local(decl)));
            self.typed(point, ty);
            let stored = routine.declared_storage(decl).map(Point::Stored);
            match tree[decl].init.map(|init| (init, &tree[init].kind)) {
                Some((_, ExprKind::InitList(elements))) => stored
                    .into_iter()
                    .for_each(|to| elements.iter().for_each(|each| self.connect(each.value, to))),
                Some((init, _)) => stored.into_iter().chain([point]).for_each(|to| self.connect(init, to)),
                None if tree[decl].role != DeclRole::Local && may_be_object(ty) => {
                    self.edges.push((Point::Outside, point))
                }
                None => {}
            }
        }
        for stmt in tree.stmt_ids() {
            match tree[stmt].kind {
                StmtKind::Return(Some(value)) => self.connect(
                    value,
                    routine.block_literal(stmt).map_or(Point::Result(id), |block| Point::Expr(id, block)),
                ),
                StmtKind::ForIn { element, collection, .. } => match &tree[element].kind {
                    StmtKind::Declaration(each) => each.decls.iter().for_each(|&decl| {
                        self.connect(collection, Point::Variable(id, Variable::Local(decl)))
                    }),
                    &StmtKind::Expr(target) => self.assign(collection, target),
                    _ => {}
                },
                _ => {}
            }
        }
    }

    fn expressions(&mut self) {
        let (routine, id, tree) = (self.routine, self.scope.id, self.routine.tree());
        for (_, operation) in routine.operations.iter() {
            if let Action::Assign { value, .. } = operation.action {
                self.assign(value, operation.operand);
            }
        }
        for expr in tree.expr_ids() {
            match tree[expr].kind {
                ExprKind::Assign { op: None, target, value } => self.assign(value, target),
                ExprKind::Message { ref arguments, .. }
                    if let (&[value], Some(location)) = (&arguments[..], routine.location(expr)) =>
                {
                    self.connect(value, self.scope.point(location))
                }
                ExprKind::Block { signature, .. } => {
                    let parameters = tree.parameters(signature).iter().zip(0..);
                    self.edges.extend(parameters.map(|(&decl, index)| {
                        (Point::BlockArgument(index), Point::Variable(id, Variable::Local(decl)))
                    }));
                    let captured = routine.types().captures(expr).iter();
                    self.edges.extend(
                        captured.map(|&variable| (Point::Variable(id, variable), Point::Expr(id, expr))),
                    );
                }
                ExprKind::Cast { operand, .. } if is_pointer_wide(routine.types().ty(expr)) => {
                    self.connect(operand, Point::Wrapped)
                }
                ExprKind::Array(_) | ExprKind::Dictionary(_) => tree.children(expr, |child| {
                    if let Node::Expr(element) = child {
                        self.connect(element, Point::Expr(id, expr));
                    }
                }),
                ExprKind::InitList(ref elements) => {
                    let fields = routine.initialized_fields(expr, may_be_object).into_iter().zip(elements);
                    fields.for_each(|(field, each)| {
                        field.into_iter().for_each(|field| self.connect(each.value, Point::Stored(field)))
                    });
                }
                _ => {}
            }
        }
    }

    /// The ivars that a message of key-value coding to one of the project's objects may stand for.
    fn keyed(&self, selector: &str, receiver: ExprId, arguments: &[ExprId]) -> Vec<Point> {
        let (program, routine) = (self.scope.program, self.routine);
        let class = routine
            .types()
            .ty(receiver)
            .class()
            .filter(|_| matches!(selector, "setValue:forKey:" | "valueForKey:"));
        let (Some(class), Some(&key)) = (class, arguments.last()) else { return Vec::new() };
        let written = (routine.tree()[key].kind == ExprKind::ObjcString)
            .then(|| routine.tokens().slice(routine.tree()[key].range).last())
            .flatten();
        let is_named = |name: Symbol| {
            written.is_none_or(|token| {
                token.symbol.as_str().trim_matches(['@', '"']) == name.as_str().trim_matches('_')
            })
        };
        let related = program
            .classes
            .lineage(class)
            .iter()
            .chain(program.classes.descendants(class).iter().filter(|_| class != sym::NS_OBJECT));
        let sources = related.flat_map(|&each| program.classes.implementations(each));
        let storages = sources.flat_map(|&source| program.declarations.of_source(source)).copied();
        storages
            .filter(|storage| matches!(storage.slot, Slot::Ivar { class: owner, name, .. } if program.classes.are_related(owner, class) && is_named(name)))
            .map(Point::Stored)
            .collect()
    }

    fn calls(&mut self, graph: &Graph, callees: &Callees) {
        let (routine, id, tree) = (self.routine, self.scope.id, self.routine.tree());
        for (index, call) in graph.calls.iter().enumerate() {
            let (result, ty) = (Point::Expr(id, call.expr), routine.types().ty(call.expr));
            let (head, arguments): (ExprId, SmallVec<[ExprId; 4]>) = match &tree[call.expr].kind {
                ExprKind::Call { callee: head, arguments }
                | ExprKind::Message { receiver: head, arguments, .. } => (*head, arguments[..].into()),
                ExprKind::Index { base, index } => {
                    (*base, [*index].into_iter().chain(routine.assigned_value(call.expr)).collect())
                }
                ExprKind::Member { base, .. } => {
                    (*base, routine.assigned_value(call.expr).into_iter().collect())
                }
                _ => continue,
            };
            let (reached, gives) = (callees.reached(id, index), may_be_object(ty));
            if gives {
                self.typed(result, ty);
            }
            for (&argument, index) in arguments.iter().zip(0..).filter(|_| call.callee == Callee::Block) {
                self.connect(argument, Point::BlockArgument(index));
            }
            if let Some((target, first)) = reached {
                let passed = arguments.iter().skip(first as usize).zip(0..);
                passed.for_each(|(&argument, index)| self.connect(argument, Point::Argument(target, index)));
                self.edges.extend(gives.then_some((Point::Returned(target), result)));
                self.edges.extend(
                    (is_written_through(ty) && !call.gives_ownership)
                        .then_some((result, Point::Returned(target))),
                );
            }
            if !callees.of(id, index).is_empty() && !call.is_foreign {
                continue;
            }
            // Code out of sight may hand back its receiver's contents or its arguments, and may keep those.
            let performed = call.performed(routine);
            let (name, head, arguments) = match performed {
                Some((selector, receiver, passed)) => (selector.as_str(), receiver, passed.into()),
                None => (routine.callee_name(call.expr).unwrap_or_default(), head, arguments),
            };
            let is_container =
                specific_class(routine.types().ty(head)).is_none() || cocoa::takes_ownership(name);
            let is_message = matches!(call.callee, Callee::Method { .. }) || performed.is_some();
            // The `IMP` of a method gets the receiver first.
            let receiver = if is_message {
                Some(head)
            } else {
                arguments.first().copied().filter(|_| call.callee == Callee::Dynamic)
            };
            let is_to_collection =
                receiver.is_some_and(|receiver| cocoa::is_collection(routine.types().ty(receiver)));
            for place in self.keyed(name, head, &arguments) {
                match arguments[..] {
                    [value, _] => self.connect(value, place),
                    _ => self.edges.push((place, result)),
                }
            }
            let holders = match is_container
                && !routine.is_self(head)
                && (is_message || call.callee == Callee::Block)
            {
                true => self.scope.sources(head),
                false => arguments
                    .first()
                    .filter(|_| {
                        ["CF", "NSMap", "NSHash", "objc_"].iter().any(|start| name.starts_with(start))
                            || is_to_collection
                    })
                    .map(|&first| self.scope.sources(first))
                    .unwrap_or_default(),
            };
            for (&argument, _) in arguments
                .iter()
                .zip(0..)
                .filter(|&(_, index)| !cocoa::only_reads(name, index) && !cocoa::does_not_retain(name, index))
            {
                let keeps = !is_message
                    || cocoa::takes_ownership(name)
                    || name.starts_with("init")
                    || is_to_collection && cocoa::fills_collection(name)
                    || name.starts_with("addObjects")
                    || name.starts_with("addEntries");
                let keepers = holders
                    .iter()
                    .copied()
                    .filter(|point| keeps && !matches!(point, Point::Class(_) | Point::Outside));
                self.filled.extend(keepers.clone().filter(|_| cocoa::fills_collection(name) && !gives));
                keepers.chain(gives.then_some(result)).for_each(|to| self.connect(argument, to));
            }
            match name {
                "valueWithNonretainedObject:" | "valueWithPointer:" => {
                    arguments.iter().for_each(|&value| self.connect(value, Point::Wrapped))
                }
                "nonretainedObjectValue" | "pointerValue" => self.edges.push((Point::Wrapped, result)),
                _ => {}
            }
            if gives {
                self.edges.extend(
                    matches!(name, "NSClassFromString" | "objc_getClass")
                        .then_some((Point::AnyClass, result)),
                );
                let is_new =
                    call.gives_ownership || matches!(call.callee, Callee::Method { is_class: true, .. });
                self.edges
                    .extend((!is_new && !cocoa::gives_element(name)).then_some((Point::Outside, result)));
                let is_own_content = !routine.is_self(head) || is_new || name == "class";
                self.scope
                    .sources(head)
                    .into_iter()
                    .filter(|_| is_own_content)
                    .for_each(|from| self.edges.push((from, result)));
            }
        }
    }
}

impl Flow {
    pub(super) fn new(program: &Program, graphs: &[Graph], callees: &Callees) -> Self {
        let read = |(id, routine): (RoutineId, &Routine)| {
            let mut edges = Edges {
                scope: Scope { program, id },
                routine,
                edges: Vec::new(),
                classes: Vec::new(),
                filled: Vec::new(),
            };
            if routine.dead.is_none() {
                edges.signature(callees);
                edges.statements();
                edges.expressions();
                edges.calls(&graphs[id], callees);
            }
            (edges.edges, edges.classes, edges.filled)
        };
        let mut flow = Self::default();
        flow.link(Point::Outside, Point::Wrapped);
        let mut all_filled: Vec<Point> = Vec::new();
        for (edges, classes, filled) in program.routines.par_iter().enumerate().map(read).collect::<Vec<_>>()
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
