//! Whether a variable's present value can still be read: a search over the paths from a point of a body.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, UnaryOp};
use rustc_hash::FxHashSet;

use super::bodies::Decider;
use super::scopes::scope;
use super::table::BlockVariable;
use crate::cocoa;
use crate::facts::End;
use crate::read::{Action, Routine, loop_body};

/// Whether every path from the end of `node` assigns to `variable`, or ends it, before it reads it. A retain or
/// release that goes without a trace reads nothing.
pub(super) fn is_dead_after(decider: &Decider<'_>, variable: Variable, node: Node) -> bool {
    let routine = decider.routine;
    let is_counting = |name: ExprId| {
        routine.user(name).is_some_and(|user| {
            let stays = |id| {
                decider.is_kept(End::Operation(id))
                    || routine.operations[id].action == Action::Autorelease
                        && decider.effect(name).is_watched()
            };
            routine.operations.covers(user)
                && routine.is_discarded(user)
                && !routine.operations.id_at(user).is_some_and(stays)
        })
    };
    has_no_use(
        decider,
        variable,
        node,
        routine.uses(variable).iter().copied().filter(|&name| !is_counting(name)).collect(),
    )
}

/// The same where a later release is a use too, since the variable holds its count until then.
pub(super) fn is_unused_after(decider: &Decider<'_>, variable: Variable, node: Node) -> bool {
    has_no_use(decider, variable, node, decider.routine.uses(variable).to_vec())
}

/// Whether a body does nothing with a block that it is given but call it, before it returns.
fn only_calls(routine: &Routine, parameter: u32) -> bool {
    let mut uses = routine.uses(Variable::Parameter(parameter)).iter();
    uses.all(|&name| routine.is_called(name) && routine.block_literal(name).is_none())
}

/// Where a block literal may run beside its own place. `None` if it gets out of the body's sight.
fn runs_of(decider: &Decider<'_>, literal: ExprId) -> Option<Vec<ExprId>> {
    let (routine, tree, facts) = (decider.routine, decider.tree, decider.cx.facts);
    let runs_at_once = |block: ExprId| {
        let Some(user) =
            routine.user(block).filter(|_| routine.block_literal(block) == routine.block_literal(literal))
        else {
            return false;
        };
        let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) = &tree[user].kind
        else {
            return false;
        };
        let index = arguments.iter().position(|&each| each == routine.with_parens(block));
        match (index.map(|index| index as u32), decider.graph.call_at(user)) {
            (Some(index), Some(call)) => match facts.callees.of(decider.id, call) {
                [] => routine.callee_name(user).is_some_and(cocoa::runs_block_at_once),
                bodies => bodies.iter().all(|&body| only_calls(&decider.cx.program.routines[body], index)),
            },
            _ => {
                matches!(tree[user].kind, ExprKind::Call { callee, .. } if callee == routine.with_parens(block))
            }
        }
    };
    match tree.decl_ids().find(|&decl| tree[decl].init == Some(routine.with_parens(literal))) {
        Some(decl) => {
            let uses = routine.uses(Variable::Local(decl));
            uses.iter().all(|&name| runs_at_once(name)).then(|| uses.to_vec())
        }
        None => runs_at_once(literal).then(Vec::new),
    }
}

/// The blocks, other than the one around `node`, that read a `__block` variable itself and not a copy.
fn sharing_blocks(decider: &Decider<'_>, variable: Variable, node: Node, uses: &[ExprId]) -> Vec<ExprId> {
    let routine = decider.routine;
    let Variable::Local(decl) = variable else { return Vec::new() };
    let is_copied =
        |each: &BlockVariable| matches!(each, BlockVariable::Copied { decl: own, .. } if *own == decl);
    if !routine.is_block_variable(decl) || decider.body.block_variables.iter().any(is_copied) {
        return Vec::new();
    }
    let reads = uses.iter().filter(|&&name| routine.assigned_value(name).is_none());
    let inside = reads.filter(|&&name| routine.block_literal(name) != routine.block_literal(node));
    inside.filter_map(|&name| routine.outermost_capture(name, variable)).collect()
}

/// Whether a block that may run at any later time reads the variable.
pub(super) fn is_shared_for_good(decider: &Decider<'_>, variable: Variable, node: Node) -> bool {
    let blocks = sharing_blocks(decider, variable, node, decider.routine.uses(variable));
    blocks.into_iter().any(|block| runs_of(decider, block).is_none())
}

fn has_no_use(decider: &Decider<'_>, variable: Variable, node: Node, mut uses: Vec<ExprId>) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    // A block may run again, and so may what follows it.
    if routine.block_literal(node).is_some_and(|block| decider.types.captures(block).contains(&variable)) {
        return false;
    }
    // A pointer can read it at any later time.
    let is_read_from_afar = |&name: &ExprId| {
        let address = routine
            .user(name)
            .filter(|&user| matches!(tree[user].kind, ExprKind::Unary(UnaryOp::Address, _)));
        let is_argument = |address: ExprId| {
            let mut users = std::iter::successors(routine.user(address), |&user| routine.user(user));
            users
                .find(|&user| {
                    !matches!(tree[user].kind, ExprKind::Cast { .. } | ExprKind::Conditional { .. })
                })
                .is_some_and(|user| {
                    matches!(tree[user].kind, ExprKind::Call { .. } | ExprKind::Message { .. })
                })
        };
        address.is_some_and(|address| !is_argument(address))
    };
    let Some(stmt) = routine.statement(node).filter(|_| !uses.iter().any(is_read_from_afar)) else {
        return false;
    };
    for block in sharing_blocks(decider, variable, node, &uses) {
        let Some(runs) = runs_of(decider, block) else { return false };
        uses.extend(runs);
    }
    uses.sort_by_key(|&name| tree[name].range.start);
    let (scope, range) = (scope(decider, variable), tree.range(node));
    let repeats = routine.parents.ancestors(node).any(|outer| {
        matches!(outer, Node::Stmt(id) if loop_body(&tree[id].kind).is_some())
            && scope.contains(tree.range(outer))
    });
    let is_used_later = uses.last().is_some_and(|&name| tree[name].range.start >= range.end);
    if !is_used_later && !repeats && !tree.stmt_ids().any(|id| matches!(tree[id].kind, StmtKind::Label(_))) {
        return true;
    }
    let mut search = Search { decider, variable, uses, scope, work: Vec::new(), seen: FxHashSet::default() };
    search.start(node, stmt);
    !search.finds_read()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Before(StmtId),
    After(StmtId),
    /// Where a loop goes on after its body.
    Again(StmtId),
    /// The condition of a `for`.
    Test(StmtId),
    Read,
}

struct Search<'e, 'a> {
    decider: &'e Decider<'a>,
    variable: Variable,
    uses: Vec<ExprId>,
    scope: TokenRange,
    work: Vec<Point>,
    seen: FxHashSet<Point>,
}

impl Search<'_, '_> {
    fn start(&mut self, node: Node, stmt: StmtId) {
        let tree = self.decider.tree;
        for outer in self.enclosing(stmt).collect::<Vec<_>>() {
            self.enter_handlers(outer, tree[stmt].range);
        }
        let rest = TokenRange { start: tree.range(node).end, ..tree[stmt].range };
        match tree[stmt].kind {
            _ if node == stmt.into() => self.work.push(Point::After(stmt)),
            StmtKind::Expr(_) | StmtKind::Declaration(_) => self.pass(rest, &[Point::After(stmt)]),
            StmtKind::Return(_) | StmtKind::Throw(_) => self.pass(rest, &[]),
            // It lies in the head of a statement, any part of which may run next.
            _ if self.first_use(tree[stmt].range).is_some() => self.work.push(Point::Read),
            _ => self.work.push(Point::Before(stmt)),
        }
    }

    fn finds_read(&mut self) -> bool {
        while let Some(point) = self.work.pop() {
            match point {
                Point::Read => return true,
                Point::Before(stmt) | Point::After(stmt) | Point::Again(stmt) | Point::Test(stmt)
                    if !self.scope.contains(self.decider.tree[stmt].range) || !self.seen.insert(point) => {}
                Point::Before(stmt) => self.enter(stmt),
                Point::After(stmt) => self.leave(stmt),
                Point::Again(stmt) => self.repeat(stmt),
                Point::Test(stmt) => self.test(stmt),
            }
        }
        false
    }

    /// The statements around `stmt`, up to the block literal or the body that holds it.
    fn enclosing(&self, stmt: StmtId) -> impl Iterator<Item = StmtId> {
        let tree = self.decider.tree;
        let is_literal =
            |node: &Node| matches!(node, Node::Expr(id) if matches!(tree[*id].kind, ExprKind::Block { .. }));
        let around = self.decider.routine.parents.ancestors(stmt).take_while(move |node| !is_literal(node));
        around.filter_map(|node| if let Node::Stmt(id) = node { Some(id) } else { None })
    }

    fn first_use(&self, range: TokenRange) -> Option<ExprId> {
        let tree = self.decider.tree;
        let index = self.uses.partition_point(|&name| tree[name].range.start < range.start);
        self.uses.get(index).copied().filter(|&name| tree[name].range.start < range.end)
    }

    /// Goes through the expressions in `range`, and on to `next` unless they are sure to assign.
    fn pass(&mut self, mut range: TokenRange, next: &[Point]) {
        let (routine, tree) = (self.decider.routine, self.decider.tree);
        while let Some(name) = self.first_use(range) {
            let assigned =
                routine.assigned_value(name).filter(|&value| self.first_use(tree[value].range).is_none());
            let Some(value) = assigned else { return self.work.push(Point::Read) };
            let mut inner = name;
            let is_certain = routine.parents.ancestors(name).all(|outer| {
                let Node::Expr(outer) = outer else { return true };
                let is_skippable = match tree[outer].kind {
                    ExprKind::Conditional { condition: first, .. } => first != inner,
                    ExprKind::Binary(op, first, _) => op.is_test() && first != inner,
                    ExprKind::Block { .. } | ExprKind::Statement(_) => true,
                    _ => false,
                };
                inner = outer;
                !is_skippable || tree[outer].range.start < range.start && tree[outer].range.end > range.end
            });
            if is_certain {
                return;
            }
            range.start = tree[value].range.end;
        }
        self.work.extend(next);
    }

    fn pass_expr(&mut self, expr: Option<ExprId>, next: &[Point]) {
        self.pass(expr.map(|expr| self.decider.tree[expr].range).unwrap_or_default(), next);
    }

    /// An exception, or a jump, from `from` leads into the later parts of a `@try`.
    fn enter_handlers(&mut self, stmt: StmtId, from: TokenRange) {
        let tree = self.decider.tree;
        let StmtKind::Try { body, catches, finally } = &tree[stmt].kind else { return };
        let caught = catches.iter().map(|catch| catch.body).filter(|_| tree[*body].range.contains(from));
        self.work
            .extend(caught.chain(finally.filter(|&id| !tree[id].range.contains(from))).map(Point::Before));
    }

    fn enter(&mut self, stmt: StmtId) {
        let (tree, after) = (self.decider.tree, Point::After(stmt));
        let is_label = |id: &StmtId| matches!(tree[*id].kind, StmtKind::Label(_));
        match tree[stmt].kind {
            StmtKind::Compound(ref list) | StmtKind::Labeled(ref list) => {
                self.work.push(list.first().map_or(after, |&first| Point::Before(first)))
            }
            StmtKind::Declaration(ref declaration) if matches!(self.variable, Variable::Local(own) if declaration.decls.contains(&own)) =>
                {}
            StmtKind::If { condition, then, otherwise } => self
                .pass_expr(Some(condition), &[Point::Before(then), otherwise.map_or(after, Point::Before)]),
            StmtKind::While { .. } | StmtKind::For { init: None, .. } => self.test(stmt),
            StmtKind::For { init: Some(first), .. }
            | StmtKind::DoWhile { body: first, .. }
            | StmtKind::AutoreleasePool(first) => self.work.push(Point::Before(first)),
            StmtKind::ForIn { collection, .. } => self.pass_expr(Some(collection), &[Point::Again(stmt)]),
            StmtKind::Synchronized { object, body } => self.pass_expr(Some(object), &[Point::Before(body)]),
            StmtKind::Switch { value, body } => {
                let mut next = vec![after];
                tree.any(body, |node| {
                    next.extend(if let Node::Stmt(id) = node {
                        tree[id].kind.is_label().then_some(Point::Before(id))
                    } else {
                        None
                    });
                    false
                });
                self.pass_expr(Some(value), &next);
            }
            StmtKind::Try { body, .. } => {
                self.work.push(Point::Before(body));
                self.enter_handlers(stmt, tree[body].range);
            }
            StmtKind::Goto(name) => {
                let is_it = |id: &StmtId| matches!(tree[*id].kind, StmtKind::Label(label) if label.symbol == name.symbol);
                self.work.extend(tree.stmt_ids().filter(is_it).map(Point::Before));
            }
            StmtKind::ComputedGoto(target) => self.pass_expr(
                Some(target),
                &tree.stmt_ids().filter(is_label).map(Point::Before).collect::<Vec<_>>(),
            ),
            StmtKind::Break => {
                let is_left = |&id: &StmtId| {
                    loop_body(&tree[id].kind).is_some() || matches!(tree[id].kind, StmtKind::Switch { .. })
                };
                let left = self.enclosing(stmt).find(is_left);
                self.work.extend(left.map(Point::After));
            }
            StmtKind::Continue => {
                let repeated = self.enclosing(stmt).find(|&id| loop_body(&tree[id].kind).is_some());
                self.work.extend(repeated.map(Point::Again));
            }
            StmtKind::Return(_) => self.pass(tree[stmt].range, &[]),
            _ if self.decider.routine.throws(stmt) => self.pass(tree[stmt].range, &[]),
            _ => self.pass(tree[stmt].range, &[after]),
        }
    }

    fn leave(&mut self, stmt: StmtId) {
        let tree = self.decider.tree;
        let outer = match self.decider.routine.parents.of(stmt) {
            Some(Node::Stmt(outer)) => outer,
            // What follows a statement expression or a block may read it.
            Some(Node::Expr(_)) => {
                let rest = TokenRange { start: tree[stmt].range.end, ..self.scope };
                return self.work.extend(self.first_use(rest).map(|_| Point::Read));
            }
            None => return,
        };
        match tree[outer].kind {
            StmtKind::Compound(ref list) | StmtKind::Labeled(ref list) => {
                let next = list.partition_point(|&each| tree[each].range.start <= tree[stmt].range.start);
                self.work.push(list.get(next).map_or(Point::After(outer), |&next| Point::Before(next)));
            }
            StmtKind::For { init, .. } if init == Some(stmt) => self.test(outer),
            ref kind if loop_body(kind).is_some() => self.work.push(Point::Again(outer)),
            StmtKind::Try { finally: Some(finally), .. } if finally != stmt => {
                self.work.push(Point::Before(finally))
            }
            _ => self.work.push(Point::After(outer)),
        }
    }

    /// The condition of a loop.
    fn test(&mut self, stmt: StmtId) {
        let (condition, body) = match self.decider.tree[stmt].kind {
            StmtKind::While { condition, body } | StmtKind::DoWhile { body, condition } => {
                (Some(condition), body)
            }
            StmtKind::For { condition, body, .. } => (condition, body),
            _ => return,
        };
        let is_once = condition.is_some_and(|condition| self.decider.tree.is_null(condition));
        self.pass_expr(condition, &[Point::After(stmt), Point::Before(body)][..if is_once { 1 } else { 2 }]);
    }

    fn repeat(&mut self, stmt: StmtId) {
        let tree = self.decider.tree;
        match tree[stmt].kind {
            // The collection is in use until the loop ends.
            StmtKind::ForIn { collection, .. } if self.first_use(tree[collection].range).is_some() => {
                self.work.push(Point::Read)
            }
            StmtKind::ForIn { element, body, .. } => {
                let is_assigned = match &tree[element].kind {
                    StmtKind::Declaration(own) => {
                        own.decls.iter().any(|&decl| self.variable == Variable::Local(decl))
                    }
                    _ => self.first_use(tree[element].range).is_some(),
                };
                self.work
                    .extend([Point::After(stmt), Point::Before(body)].into_iter().filter(|_| !is_assigned));
            }
            StmtKind::For { step, .. } => self.pass_expr(step, &[Point::Test(stmt)]),
            _ => self.test(stmt),
        }
    }
}
