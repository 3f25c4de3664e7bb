//! The ways that objects take in one body.

use objc_arc_frontend::sema::{ObjectBase, Ty, Variable};
use objc_arc_frontend::syntax::{DeclRole, ExprId, ExprKind, Node, StmtKind};
use objc_arc_frontend::{Symbol, sym};
use smallvec::SmallVec;

use super::{Point, Scope, specific_class};
use crate::cocoa;
use crate::facts::{Callee, Callees, Graph, RECEIVER};
use crate::read::{Action, Routine, Slot, is_pointer_wide};

fn may_be_object(ty: &Ty) -> bool {
    ty.is_retainable() || ty.is_unknown() || ty.is_bridgeable() || ty.pointee().is_some_and(Ty::is_retainable)
}

/// What is put into a mutable collection, or behind a pointer, is there under its other names too.
fn is_written_through(ty: &Ty) -> bool {
    ty.class().is_some_and(|class| class.as_str().contains("Mutable")) && cocoa::is_collection(ty)
        || !ty.is_retainable() && ty.pointee().is_some_and(Ty::is_retainable)
}

/// The edges of one body.
pub(super) struct Edges<'a> {
    scope: Scope<'a>,
    routine: &'a Routine,
    pub(super) edges: Vec<(Point, Point)>,
    pub(super) classes: Vec<(Point, Symbol)>,
    /// The collections that something is put into.
    pub(super) filled: Vec<Point>,
}

impl<'a> Edges<'a> {
    pub(super) fn of(scope: Scope<'a>, graph: &Graph, callees: &Callees) -> Self {
        let routine = &scope.program.routines[scope.id];
        let mut edges = Self { scope, routine, edges: Vec::new(), classes: Vec::new(), filled: Vec::new() };
        if routine.dead.is_none() {
            edges.signature(callees);
            edges.statements();
            edges.expressions();
            edges.calls(graph, callees);
        }
        edges
    }

    /// Whether `expr` is `self` of a class that says what it is. In a category of a collection it is not.
    fn is_typed_self(&self, expr: ExprId) -> bool {
        self.routine.is_self(expr) && !cocoa::is_collection(self.routine.types().ty(expr))
    }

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
            let ty: Ty = ObjectBase::Instance(class).into();
            self.typed(point, &ty);
            for &target in callees.targets_with(id).iter().filter(|_| specific_class(&ty).is_none()) {
                let receiver = Point::Argument(target, RECEIVER);
                self.edges.push((receiver, point));
                self.edges.extend(is_written_through(&ty).then_some((point, receiver)));
            }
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
                let is_category = |&body: &usize| {
                    let class = self.scope.program.routines[body].class();
                    class.is_some_and(|class| specific_class(&ObjectBase::Instance(class).into()).is_none())
                };
                if matches!(call.callee, Callee::Method { .. })
                    && callees.of(id, index).iter().any(is_category)
                {
                    self.connect(head, Point::Argument(target, RECEIVER));
                }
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
                && !self.is_typed_self(head)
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
                let is_own_content = !self.is_typed_self(head) || is_new || name == "class";
                self.scope
                    .sources(head)
                    .into_iter()
                    .filter(|_| is_own_content)
                    .for_each(|from| self.edges.push((from, result)));
            }
        }
    }
}
