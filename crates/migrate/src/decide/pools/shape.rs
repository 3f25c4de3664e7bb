//! Finds the pools of a body, and the blocks that would drain them at the same moments.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{TyKind, Variable};
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{
    BinaryOp, DeclId, ExprId, ExprKind, Node, StmtId, StmtKind, Storage, TokenRange, UnaryOp,
};

use crate::cocoa;
use crate::decide::bodies::Decider;
use crate::decide::{hazards, hoisting, scopes};
use crate::facts::Level;
use crate::read::{Action, Location, OperationId, is_jump, is_pool, layout, loop_body, siblings};

/// One pool variable, or one pool that has none. Each list is in the order of the source.
#[derive(Default)]
pub(super) struct Pool {
    pub(super) decl: Option<DeclId>,
    pub(super) creations: Vec<ExprId>,
    pub(super) drains: Vec<OperationId>,
    /// `pool = nil`
    pub(super) clearings: Vec<ExprId>,
    /// `if (pool)`
    tests: Vec<StmtId>,
    /// A use as an object, which nothing under ARC can stand for.
    pub(super) misuse: Option<ExprId>,
}

/// Neighbouring statements that become one block.
pub(super) struct Stretch {
    pub(super) opener: StmtId,
    pub(super) last: StmtId,
    /// `last` only drains the pool, and becomes the closing brace.
    pub(super) ends_with_drain: bool,
    pub(super) hoisted: Vec<StmtId>,
}

impl Stretch {
    pub(super) fn range(&self, decider: &Decider<'_>) -> TokenRange {
        decider.speller.with_semicolon(decider.tree[self.opener].range.to(decider.tree[self.last].range))
    }
}

#[derive(Default)]
pub(super) struct Shape {
    pub(super) regions: Vec<Stretch>,
    /// The assignments with which loops renew the pool, and the bodies of those loops.
    pub(super) renewals: Vec<ExprId>,
    pub(super) loops: Vec<StmtId>,
}

pub(super) fn is_creation(decider: &Decider<'_>, expr: ExprId) -> bool {
    is_pool(decider.types.ty(expr))
        && decider
            .types
            .send(expr)
            .is_some_and(|send| matches!(send.family, Some(Family::Init | Family::New)))
}

pub(super) fn pools(decider: &Decider<'_>) -> Vec<Pool> {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_variable = |decl: &DeclId| {
        tree[*decl].storage == Storage::Automatic
            && (is_pool(decider.types.decl_type(*decl))
                || tree[*decl].init.is_some_and(|init| is_creation(decider, init)))
    };
    let mut pools: Vec<Pool> =
        tree.decl_ids().filter(is_variable).map(|decl| variable_pool(decider, decl)).collect();
    for expr in tree.expr_ids().filter(|&expr| is_creation(decider, expr)) {
        if !pools.iter().any(|pool| pool.creations.contains(&expr)) {
            pools.push(Pool {
                creations: vec![expr],
                misuse: (!routine.is_discarded(expr)).then_some(expr),
                ..Pool::default()
            });
        }
    }
    pools
}

fn variable_pool(decider: &Decider<'_>, decl: DeclId) -> Pool {
    let (routine, tree) = (decider.routine, decider.tree);
    let mut pool = Pool { decl: Some(decl), ..Pool::default() };
    pool.creations.extend(tree[decl].init.filter(|&init| is_creation(decider, init)));
    pool.drains.extend(
        routine
            .operations
            .iter()
            .filter(|(_, each)| {
                routine.local(each.operand) == Some(decl)
                    && matches!(each.action, Action::Release | Action::Clear)
            })
            .map(|(id, _)| id),
    );
    for &name in routine.uses(Variable::Local(decl)) {
        let mut tested = routine.with_parens(name);
        while let Some(user) = routine
            .user(tested)
            .filter(|&user| matches!(tree[user].kind, ExprKind::Binary(BinaryOp::NotEqual, ..)))
        {
            tested = routine.with_parens(user);
        }
        match (routine.assigned_value(name), routine.parents.of(tested)) {
            _ if pool
                .drains
                .iter()
                .any(|&drain| routine.operations[drain].range.contains(tree[name].range)) => {}
            (Some(value), _) if is_creation(decider, value) => pool.creations.push(value),
            (Some(value), _) if tree.is_null(value) => pool.clearings.extend(routine.user(name)),
            (_, Some(Node::Stmt(test))) if matches!(tree[test].kind, StmtKind::If { .. }) => {
                pool.tests.push(test)
            }
            _ if routine.user(name).is_some_and(|user| {
                matches!(tree[user].kind, ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Binary(..))
            }) =>
            {
                pool.tests.extend(routine.statement(name))
            }
            _ => pool.misuse = pool.misuse.or(Some(name)),
        }
    }
    pool
}

pub(super) fn find(decider: &Decider<'_>, pool: &Pool) -> Option<Shape> {
    let finder = Finder { decider, pool };
    let (routine, tree) = (decider.routine, decider.tree);
    if pool.decl.is_some_and(|decl| siblings(tree, decl).len() > 1)
        || !pool.tests.iter().all(|&test| finder.only_drains(test))
    {
        return None;
    }
    let mut shape = Shape::default();
    let mut drains: Vec<TokenRange> =
        pool.drains.iter().map(|&drain| routine.operations[drain].range).collect();
    let mut openers: Vec<StmtId> = Vec::new();
    for &creation in &pool.creations {
        let stmt = routine.statement(creation).filter(|&stmt| routine.block_of(stmt).is_some())?;
        let is_whole = match tree[stmt].kind {
            StmtKind::Expr(expr) => expr == creation || routine.user(creation) == Some(expr),
            ref kind => matches!(kind, StmtKind::Declaration(_)),
        };
        match openers.last().and_then(|&opener| finder.renewal(stmt, opener)).filter(|_| is_whole) {
            Some((drain, body)) => {
                drains.retain(|&other| !tree[drain].range.contains(other.first()));
                shape.renewals.extend(routine.user(creation));
                shape.loops.extend((!shape.loops.contains(&body)).then_some(body));
            }
            None => openers.push(is_whole.then_some(stmt)?),
        }
    }
    for (index, &opener) in openers.iter().enumerate() {
        let limit = openers.get(index + 1).map_or(u32::MAX, |&next| tree[next].range.start);
        let own: Vec<TokenRange> =
            drains.extract_if(.., |drain| (tree[opener].range.end..limit).contains(&drain.start)).collect();
        shape.regions.push(finder.region(opener, &own).filter(|region| region.range(decider).end <= limit)?);
    }
    drains.is_empty().then_some(shape)
}

struct Finder<'e, 'a> {
    decider: &'e Decider<'a>,
    pool: &'e Pool,
}

impl Finder<'_, '_> {
    /// Whether `stmt` drains the pool, perhaps under `if (pool)` and with `pool = nil`, and no more.
    fn only_drains(&self, stmt: StmtId) -> bool {
        let (routine, tree) = (self.decider.routine, self.decider.tree);
        let is_drain =
            |node: Node| routine.operations.id_at(node).is_some_and(|id| self.pool.drains.contains(&id));
        let mut drains = false;
        let does_more = tree.any(stmt, |node| {
            drains |= is_drain(node);
            let is_inside = |range: TokenRange| range.contains(tree.range(node).first());
            let is_known = self
                .pool
                .drains
                .iter()
                .map(|&drain| routine.operations[drain].range)
                .chain(self.pool.clearings.iter().map(|&expr| tree[expr].range))
                .any(is_inside);
            !is_known
                && match node {
                    Node::Stmt(inner) => {
                        !matches!(
                            tree[inner].kind,
                            StmtKind::Expr(_) | StmtKind::Compound(_) | StmtKind::Empty
                        ) && !self.pool.tests.contains(&inner)
                    }
                    Node::Expr(inner) => {
                        !tree.is_null(inner)
                            && routine.local(inner) != self.pool.decl
                            && !matches!(
                                tree[inner].kind,
                                ExprKind::Binary(BinaryOp::NotEqual, ..)
                                    | ExprKind::Comma(..)
                                    | ExprKind::Paren(_)
                            )
                    }
                }
        });
        drains && !does_more
    }

    /// If `stmt` makes the pool anew inside a loop of the region that `opener` starts: the drain
    /// before it, and the loop's body.
    fn renewal(&self, stmt: StmtId, opener: StmtId) -> Option<(StmtId, StmtId)> {
        let (decider, tree) = (self.decider, self.decider.tree);
        let (_, list) = decider.routine.block_of(stmt)?;
        let previous = list
            .iter()
            .copied()
            .take_while(|&each| each != stmt)
            .filter(|&each| tree[each].kind != StmtKind::Empty)
            .last()?;
        let within = decider
            .routine
            .parents
            .ancestors(stmt)
            .take_while(|&outer| tree.range(outer).start > tree[opener].range.start);
        let body = within
            .filter_map(
                |outer| if let Node::Stmt(outer) = outer { loop_body(&tree[outer].kind) } else { None },
            )
            .next()?;
        let is_inside = tree[decider.routine.block_of(opener)?.0].range.contains(tree[body].range);
        let is_safe = matches!(tree[body].kind, StmtKind::Compound(_))
            && !self.writes_out(body)
            && !self.is_entered(tree[body].range);
        (self.only_drains(previous) && is_inside && is_safe).then_some((previous, body))
    }

    fn writes_out(&self, stmt: StmtId) -> bool {
        let decider = self.decider;
        decider.routine.any_expr(stmt, |expr| {
            matches!(decider.routine.location(expr), Some(Location::Out(_)))
                && decider.types.ty(expr).is_retainable()
                || matches!(decider.types.variable(expr), Some(Variable::Parameter(_)))
                    && decider.types.ty(expr).pointee().is_some_and(|to| to.is_retainable() && !to.is_const())
        })
    }

    /// Whether it matters which pool is current while `stmt` runs.
    fn feeds_outer_pool(&self, stmt: StmtId) -> bool {
        self.decider.routine.any_expr(stmt, |expr| self.decider.feeds_pool(expr))
    }

    /// Whether a `goto` or a `switch` from outside leads into `range`.
    fn is_entered(&self, range: TokenRange) -> bool {
        let (routine, tree) = (self.decider.routine, self.decider.tree);
        tree.stmt_ids().filter(|&id| range.contains(tree[id].range)).any(|id| match tree[id].kind {
            StmtKind::Label(label) => tree.stmt_ids().any(|from| matches!(tree[from].kind, StmtKind::Goto(to) if to.symbol == label.symbol) && !range.contains(tree[from].range)),
            StmtKind::Case { .. } | StmtKind::Default => {
                let mut switches = routine.parents.ancestors(id).filter(|&outer| matches!(outer, Node::Stmt(outer) if matches!(tree[outer].kind, StmtKind::Switch { .. })));
                switches.next().is_some_and(|switch| !range.contains(tree.range(switch)))
            }
            _ => false,
        })
    }

    fn region(&self, opener: StmtId, drains: &[TokenRange]) -> Option<Stretch> {
        let (decider, tree) = (self.decider, self.decider.tree);
        let rest = decider.routine.following(opener);
        let holder =
            |drain: &TokenRange| rest.iter().position(|&stmt| tree[stmt].range.contains(drain.first()));
        let holders: Vec<usize> = drains.iter().map(holder).collect::<Option<_>>()?;
        let closing = holders.last().copied().filter(|&index| self.only_drains(rest[index]));
        let early = &drains[..drains.len() - usize::from(closing.is_some())];
        // A drain that no jump follows must be at the very end of the region.
        let mut end = closing;
        for (&drain, &index) in early.iter().zip(&holders) {
            let reach = tree[opener].range.to(tree[rest[closing.unwrap_or(rest.len() - 1)]].range);
            if !self.leaves_after(drain, rest[index], reach)? {
                end = Some(index).filter(|_| closing.is_none() && Some(&index) == holders.last());
                end?;
            }
        }
        let mut region = Stretch {
            opener,
            last: end.map_or(rest.last().copied().unwrap_or(opener), |end| rest[end]),
            ends_with_drain: closing.is_some(),
            hoisted: Vec::new(),
        };
        let inside = &rest[..end.map_or(rest.len(), |end| end + 1)];
        let outlives = |stmt: &StmtId| match &tree[*stmt].kind {
            StmtKind::Declaration(declaration) => declaration.decls.iter().any(|&decl| {
                let (uses, end) = (decider.routine.uses(Variable::Local(decl)), tree[region.last].range.end);
                let is_pointed_to = inside.len() < rest.len()
                    && tree[decl].storage == Storage::Automatic
                    && uses.iter().any(|&name| self.leaves_by_address(name, opener, end));
                Some(decl) != self.pool.decl
                    && (is_pointed_to || uses.last().is_some_and(|&name| tree[name].range.start >= end))
            }),
            _ => false,
        };
        region.hoisted = inside.iter().copied().filter(outlives).collect();
        if !region.hoisted.is_empty()
            && let Some(last) = self.plain_return(&rest[inside.len()..])
        {
            region = Stretch { opener, last, ends_with_drain: false, hoisted: Vec::new() };
        }
        let spot = decider.speller.spot(region.range(decider))?;
        let is_sound = !self.is_entered(region.range(decider))
            && layout::conditionals_balance(decider.cx.program.spelling(spot.span));
        (is_sound && region.hoisted.iter().all(|&stmt| hoisting::is_possible(decider, stmt, opener)))
            .then_some(region)
    }

    /// Whether this use of a local puts its address in a place that is still there after the token `end`.
    fn leaves_by_address(&self, name: ExprId, opener: StmtId, end: u32) -> bool {
        let (routine, tree, types) = (self.decider.routine, self.decider.tree, self.decider.types);
        let is_pointer = |expr: ExprId| matches!(types.ty(expr).kind, TyKind::Pointer(_) | TyKind::Array(..));
        let (mut inner, mut is_address) = (name, matches!(types.ty(name).kind, TyKind::Array(..)));
        let lasts = |decl: DeclId| {
            tree[decl].declarator.start < tree[opener].range.start
                || routine
                    .uses(Variable::Local(decl))
                    .last()
                    .is_some_and(|&name| tree[name].range.start >= end)
        };
        while let Some(outer) = routine.user(inner) {
            is_address = match tree[outer].kind {
                ExprKind::Unary(UnaryOp::Address, _) => true,
                ExprKind::Member { arrow: false, .. } | ExprKind::Index { .. } => {
                    matches!(types.ty(outer).kind, TyKind::Array(..))
                }
                ExprKind::Cast { .. } | ExprKind::Binary(..) | ExprKind::Conditional { .. } => {
                    is_address && is_pointer(outer)
                }
                ExprKind::Assign { target, value, .. } => {
                    return is_address
                        && value == routine.with_parens(inner)
                        && routine.local(target).is_none_or(lasts);
                }
                _ => return false,
            };
            inner = outer;
        }
        is_address
            && tree.decl_ids().any(|decl| tree[decl].init == Some(routine.with_parens(inner)) && lasts(decl))
    }

    /// Whether an exception that a handler of the source expects can leave `stmt`. A block would not
    /// drain for it.
    fn lets_exception_out(&self, stmt: StmtId) -> bool {
        let decider = self.decider;
        let throws = |stmt: StmtId| {
            decider.tree.any(stmt, |node| matches!(node, Node::Stmt(id) if decider.routine.throws(id)))
        };
        scopes::is_unwound(decider.cx, decider.id)
            && match &decider.tree[stmt].kind {
                StmtKind::Try { catches, .. } => {
                    catches.is_empty() || catches.iter().any(|catch| throws(catch.body))
                }
                _ => true,
            }
    }

    /// The `return`, if all that follows the pool is to return a local. It can then stand inside.
    fn plain_return(&self, statements: &[StmtId]) -> Option<StmtId> {
        let (&last, before) = statements.split_last()?;
        let is_count = |stmt: &StmtId| matches!(self.decider.tree[*stmt].kind, StmtKind::Expr(expr) if self.decider.routine.operations.at(expr).is_some_and(|each| each.action == Action::Autorelease));
        let observes = statements.iter().any(|&stmt| {
            self.writes_out(stmt)
                || self.feeds_outer_pool(stmt)
                || self.decider.routine.any_expr(stmt, |expr| self.decider.routine.may_observe(expr))
        });
        (matches!(self.decider.tree[last].kind, StmtKind::Return(_))
            && before.iter().all(is_count)
            && !observes)
            .then_some(last)
    }

    /// What follows a drain inside `top`: a jump out of `reach` (true), or the end of `top` (false).
    /// `None` if it is anything that would mind running before the drain.
    fn leaves_after(&self, drain: TokenRange, top: StmtId, reach: TokenRange) -> Option<bool> {
        let (decider, tree) = (self.decider, self.decider.tree);
        let node = self
            .pool
            .drains
            .iter()
            .map(|&id| &decider.routine.operations[id])
            .find(|each| each.range == drain)?
            .node;
        let later = scopes::afterwards(decider, node, tree[top].range);
        let jump = later.iter().position(|&stmt| {
            is_jump(&tree[stmt].kind)
                || matches!(tree[stmt].kind, StmtKind::Expr(expr) if decider.routine.callee_name(expr).is_some_and(|name| cocoa::ends_program(name) || cocoa::raises(name)))
        });
        let later = &later[..jump.map_or(later.len(), |jump| jump + 1)];
        let end = jump.map_or(tree[top].range, |jump| tree[later[jump]].range);
        let around = |outer: &Node| tree[top].range.contains(tree.range(*outer));
        let repeats = |outer: Node| matches!(outer, Node::Stmt(id) if loop_body(&tree[id].kind).is_some() || matches!(tree[id].kind, StmtKind::Switch { .. }));
        let mut enclosing = decider
            .routine
            .parents
            .ancestors(node)
            .take_while(around)
            .filter(|&outer| repeats(outer))
            .map(|outer| tree.range(outer));
        let leaves = match jump.map(|jump| &tree[later[jump]].kind) {
            Some(StmtKind::Goto(label)) => !tree.stmt_ids().any(|id| {
                matches!(tree[id].kind, StmtKind::Label(own) if own.symbol == label.symbol)
                    && reach.contains(tree[id].range)
            }),
            Some(StmtKind::Continue) => {
                enclosing.all(|outer| decider.speller.tokens.slice(outer)[0].symbol == sym::SWITCH)
            }
            Some(StmtKind::Break) | None => enclosing.next().is_none(),
            Some(_) => enclosing.all(|outer| outer.contains(end)),
        };
        let made_class = |expr: ExprId| {
            decider
                .types
                .ty(expr)
                .class()
                .or_else(|| decider.types.send(expr).filter(|send| send.is_class)?.class)
        };
        let is_noticed = decider
            .paths
            .values
            .iter()
            .filter_map(|value| value.expr)
            .chain(decider.graph.calls.iter().map(|call| call.expr))
            .any(|expr| {
                reach.contains(tree[expr].range)
                    && (decider.level(expr) > Level::Quiet
                        || decider.feeds_pool(expr)
                        || made_class(expr).is_some_and(|class| {
                            decider.cx.facts.effects.of_class(class).level() > Level::Quiet
                        }))
            });
        let looks = |expr: ExprId| {
            decider.routine.may_observe(expr)
                && decider.routine.function_call(expr).is_none_or(|(name, _)| !cocoa::is_quiet_function(name))
                && (decider.types.send(expr).is_none() || hazards::is_busy(decider, expr))
        };
        let minds = |&stmt: &StmtId| {
            self.writes_out(stmt)
                || self.feeds_outer_pool(stmt)
                || is_noticed && decider.routine.any_expr(stmt, looks)
        };
        (leaves
            && !(is_noticed && scopes::is_unwinding(decider, node) && self.lets_exception_out(top))
            && !later.iter().any(minds)
            && decider.routine.block_literal(node) == decider.routine.block_literal(top))
        .then_some(jump.is_some())
    }
}
