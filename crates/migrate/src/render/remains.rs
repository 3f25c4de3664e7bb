//! Which statements and expressions of a body still have an effect, once its decisions are carried out.

use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, Tree};
use rustc_hash::FxHashSet;

use crate::decide::table::{BlockVariable, Body, KeeperForm, Treatment};
use crate::read::{Operation, OperationId, Routine, Speller, layout};

pub(super) struct Remains<'a> {
    speller: Speller<'a>,
    routine: &'a Routine,
    tree: &'a Tree,
    body: &'a Body,
    /// What no longer has an effect of its own.
    dropped: FxHashSet<Node>,
    /// What holds something that was dropped or cleared. Nothing else is ever tidied.
    touched: FxHashSet<Node>,
    /// What holds something that has a new effect, and so must stay.
    pinned: FxHashSet<Node>,
}

/// What the decisions give a new effect.
fn pins(routine: &Routine, body: &Body) -> Vec<Node> {
    let mut exprs: Vec<ExprId> = body.retained.iter().chain(&body.released).copied().collect();
    let mut stmts: Vec<StmtId> = body
        .regions
        .iter()
        .map(|region| region.opener)
        .chain(body.hoists.iter().map(|hoist| hoist.stmt))
        .collect();
    let mut operations: Vec<OperationId> =
        body.pool_tokens.iter().flat_map(|token| &token.drains).copied().collect();
    // These get neighbours, and may go themselves.
    let mut anchors: Vec<StmtId> =
        body.nils.iter().map(|nil| nil.0).chain(body.hoists.iter().map(|hoist| hoist.anchor)).collect();
    anchors.extend(body.emptied_containers.iter().map(|(stmt, _)| *stmt));
    for keeper in &body.keepers {
        exprs.push(routine.tree().without_parens(keeper.expr));
        anchors.extend(if let KeeperForm::Hoisted(stmt) | KeeperForm::Assigned(stmt) = keeper.form {
            Some(stmt)
        } else {
            None
        });
    }
    let transfers =
        body.bridges.iter().filter(|bridge| bridge.transfers && bridge.direction == Direction::ToObject);
    exprs.extend(transfers.map(|bridge| bridge.conversion.value));
    operations.extend(body.carriers.iter().flat_map(|carrier| &carrier.operations));
    for (id, treatment) in body.treatments.iter().enumerate() {
        operations.extend((!matches!(treatment, Treatment::Untouched | Treatment::Dropped)).then_some(id));
        anchors.extend(if let Treatment::TakenOut { stmt, .. } = treatment { Some(*stmt) } else { None });
    }
    for variable in &body.block_variables {
        let (BlockVariable::Replaced(decl, ..)
        | BlockVariable::Copied { decl, .. }
        | BlockVariable::Owned { decl, .. }) = variable;
        stmts.extend(routine.declaring(*decl));
    }
    stmts.extend(body.qualifiers.iter().filter_map(|(decl, _)| routine.declaring(*decl)));
    stmts.extend(anchors.into_iter().map(|stmt| routine.block_of(stmt).map_or(stmt, |(block, _)| block)));
    let nodes = exprs.into_iter().map(Node::Expr).chain(stmts.into_iter().map(Node::Stmt));
    nodes
        .chain(operations.into_iter().map(|id| routine.operations[id].node))
        .chain(body.pinned.iter().copied())
        .collect()
}

fn with_ancestors(routine: &Routine, nodes: impl IntoIterator<Item = Node>) -> FxHashSet<Node> {
    let mut all = FxHashSet::default();
    for node in nodes {
        _ = std::iter::once(node).chain(routine.parents.ancestors(node)).all(|outer| all.insert(outer));
    }
    all
}

impl<'a> Remains<'a> {
    pub(super) fn new(speller: Speller<'a>, routine: &'a Routine, body: &'a Body) -> Self {
        let treated = |test: fn(&Treatment) -> bool| {
            routine
                .operations
                .iter()
                .filter(move |(id, _)| test(&body.treatments[*id]))
                .map(|(_, each)| each.node)
        };
        let mut dropped = body.dropped.clone();
        dropped.extend(treated(|each| matches!(each, Treatment::Dropped | Treatment::TakenOut { .. })));
        let cleared = treated(|each| matches!(each, Treatment::Cleared(_) | Treatment::Assigned));
        let touched = with_ancestors(routine, dropped.iter().copied().chain(cleared));
        let pinned = with_ancestors(routine, pins(routine, body));
        let mut remains = Self { speller, routine, tree: routine.tree(), body, dropped, touched, pinned };
        if !remains.touched.is_empty() {
            remains.drop_unused_locals();
        }
        remains
    }

    pub(super) fn is_dropped(&self, node: impl Into<Node>) -> bool {
        self.dropped.contains(&node.into())
    }

    pub(super) fn is_touched(&self, node: impl Into<Node>) -> bool {
        self.touched.contains(&node.into())
    }

    pub(super) fn is_pinned(&self, node: impl Into<Node>) -> bool {
        self.pinned.contains(&node.into())
    }

    /// Whether `stmt` becomes a brace of a pool, or declares its token.
    pub(super) fn is_consumed(&self, stmt: StmtId) -> bool {
        self.body
            .regions
            .iter()
            .any(|region| region.opener == stmt || region.ends_with_drain && region.last == stmt)
            || self
                .body
                .pool_tokens
                .iter()
                .any(|token| token.decl.and_then(|decl| self.routine.declaring(decl)) == Some(stmt))
    }

    fn without_dropped(&self, expr: ExprId) -> ExprId {
        let bare = self.tree.without_parens(expr);
        let operation =
            self.routine.operations.at(bare).filter(|each| self.is_dropped(bare) && each.passes_through());
        operation.map_or(bare, |operation| self.without_dropped(operation.operand))
    }

    /// Whether evaluating `expr` will have no effect.
    pub(super) fn is_inert(&self, expr: ExprId) -> bool {
        let (routine, tree) = (self.routine, self.tree);
        let children = || {
            let mut inert = true;
            tree.children(expr, |child| {
                inert &= match child {
                    Node::Expr(inner) => self.is_inert(inner),
                    Node::Stmt(inner) => self.is_gone(inner),
                }
            });
            inert
        };
        match (&tree[expr].kind, routine.operations.at(expr)) {
            _ if self.is_pinned(expr) => false,
            (_, Some(operation)) => self.is_dropped(expr) && self.is_inert(operation.operand),
            _ if self.is_dropped(expr) => true,
            _ if let Some(&is_idle) = self.body.idle.get(&expr.into()) => is_idle && children(),
            (&ExprKind::Assign { op: None, target, value }, _) => {
                let bare = self.without_dropped(value);
                self.is_touched(expr)
                    && routine.same_text(target, bare)
                    && routine.types().send(bare).is_none()
                    && self.is_inert(value)
            }
            (ExprKind::Assign { .. } | ExprKind::Call { .. } | ExprKind::VaArg { .. }, _) => false,
            (ExprKind::Unary(op, _), _) if op.modifies_operand() => false,
            (ExprKind::Block { .. }, _) => true,
            _ => routine.types().send(expr).is_none() && children(),
        }
    }

    /// Whether `stmt` holds something that was dropped, and nothing that has an effect.
    pub(super) fn is_gone(&self, stmt: StmtId) -> bool {
        let tree = self.tree;
        if !self.is_touched(stmt) || self.is_pinned(stmt) || self.is_consumed(stmt) {
            return false;
        }
        let is_void = |inner: StmtId| self.is_gone(inner) || self.is_filler(inner);
        let is_empty = match tree[stmt].kind {
            _ if self.is_dropped(stmt) => {
                return self.routine.operations.at(stmt).is_none_or(|each| self.is_inert(each.operand));
            }
            StmtKind::Expr(expr) => self.is_inert(expr) && self.routine.is_discarded(expr),
            StmtKind::Compound(ref list) => list.iter().all(|&inner| is_void(inner)),
            StmtKind::If { condition, then, otherwise } => {
                self.is_inert(condition) && is_void(then) && otherwise.is_none_or(is_void)
            }
            StmtKind::DoWhile { body, condition } => tree.is_null(condition) && is_void(body),
            StmtKind::ForIn { element, collection, body } => {
                matches!(tree[element].kind, StmtKind::Declaration(_))
                    && self.is_inert(collection)
                    && is_void(body)
            }
            StmtKind::Synchronized { object, body } => self.is_inert(object) && is_void(body),
            StmtKind::For { init: Some(init), condition: Some(condition), step: Some(step), body } => {
                is_void(body)
                    && self.is_inert(condition)
                    && self.body.idle.contains_key(&stmt.into())
                    && self.only_counts(init, step)
            }
            _ => false,
        };
        is_empty && !self.has_directive(tree[stmt].range)
    }

    /// Whether nothing but the condition is left of an `if`.
    pub(super) fn is_only_condition(&self, stmt: StmtId) -> bool {
        matches!(self.tree[stmt].kind, StmtKind::If { then, otherwise, .. } if self.is_gone(then) && otherwise.is_none_or(|each| self.is_gone(each)))
            && !self.has_directive(self.tree[stmt].range)
    }

    /// An empty statement, or a later statement of a macro that was dropped as a whole.
    pub(super) fn is_filler(&self, stmt: StmtId) -> bool {
        let operations = &self.routine.operations;
        let is_part = |(_, operation): (OperationId, &Operation)| {
            self.is_dropped(operation.node) && operation.range.contains(self.tree[stmt].range.first())
        };
        self.tree[stmt].kind == StmtKind::Empty
            || operations.covers(stmt) && operations.at(stmt).is_none() && operations.iter().any(is_part)
    }

    pub(super) fn has_directive(&self, range: TokenRange) -> bool {
        self.speller
            .spot(range)
            .is_some_and(|spot| layout::has_directive(self.speller.program.spelling(spot.span)))
    }

    /// Whether a loop's head changes only its counter.
    fn only_counts(&self, init: StmtId, step: ExprId) -> bool {
        let (routine, tree) = (self.routine, self.tree);
        let (ExprKind::Unary(_, counter) | ExprKind::Assign { target: counter, .. }) = tree[step].kind else {
            return false;
        };
        let start = match &tree[init].kind {
            StmtKind::Declaration(declaration) if declaration.decls.len() == 1 => {
                tree[declaration.decls[0]].init
            }
            StmtKind::Expr(assignment)
                if let ExprKind::Assign { target, value, .. } = tree[*assignment].kind
                    && routine.variable(target) == routine.variable(counter) =>
            {
                Some(value)
            }
            _ => None,
        };
        let is_plain_step =
            !matches!(tree[step].kind, ExprKind::Assign { value, .. } if !self.is_inert(value));
        start.is_some_and(|start| self.is_inert(start)) && is_plain_step
    }

    /// Drops the declarations of locals that were used only in what is gone.
    fn drop_unused_locals(&mut self) {
        let (routine, tree) = (self.routine, self.tree);
        for stmt in tree.stmt_ids().collect::<Vec<_>>().into_iter().rev() {
            let StmtKind::Declaration(declaration) = &tree[stmt].kind else { continue };
            let is_unused = |&decl: &DeclId| {
                let (uses, name) =
                    (routine.uses(Variable::Local(decl)), routine.variable_name(Variable::Local(decl)));
                let is_under_touched = |&name: &ExprId| {
                    routine.parents.ancestors(name).take(8).any(|outer| self.is_touched(outer))
                };
                !uses.is_empty()
                    && !self.body.active_locals.contains(&decl)
                    && uses.iter().all(is_under_touched)
                    && uses.iter().all(|&name| routine.enclosing(name).any(|outer| self.is_gone(outer)))
                    && tree[decl].init.is_none_or(|init| self.is_inert(init))
                    && !self.body.clears(name)
            };
            // Another branch of an `#if` may use it.
            if let Some((block, _)) = routine.block_of(stmt).filter(|(block, _)| self.is_touched(*block))
                && !declaration.decls.is_empty()
                && !self.is_pinned(stmt)
                && declaration.decls.iter().all(is_unused)
                && !self.has_directive(tree[block].range)
            {
                self.dropped.insert(stmt.into());
                self.touched.insert(stmt.into());
            }
        }
    }
}
