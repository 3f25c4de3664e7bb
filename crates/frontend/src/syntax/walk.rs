//! Going down and up among statements and expressions.

use super::{ExprId, ExprKind, StmtId, StmtKind, TokenRange, Tree};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Expr(ExprId),
    Stmt(StmtId),
}

impl From<ExprId> for Node {
    fn from(id: ExprId) -> Self {
        Self::Expr(id)
    }
}

impl From<StmtId> for Node {
    fn from(id: StmtId) -> Self {
        Self::Stmt(id)
    }
}

impl Tree {
    pub fn range(&self, node: impl Into<Node>) -> TokenRange {
        match node.into() {
            Node::Expr(id) => self[id].range,
            Node::Stmt(id) => self[id].range,
        }
    }

    /// Visits the children in the order of the source. Expressions inside types are no children.
    pub fn children(&self, node: impl Into<Node>, mut visit: impl FnMut(Node)) {
        match node.into() {
            Node::Expr(id) => self.expr_children(id, &mut visit),
            Node::Stmt(id) => self.stmt_children(id, &mut visit),
        }
    }

    /// Visits `node`, and then the descendants of each node for which `visit` gives true.
    pub(crate) fn walk(&self, node: impl Into<Node>, visit: &mut impl FnMut(Node) -> bool) {
        let node = node.into();
        if visit(node) {
            self.children(node, |child| self.walk(child, visit));
        }
    }

    /// Whether `test` holds for `node` or a descendant.
    pub fn any(&self, node: impl Into<Node>, mut test: impl FnMut(Node) -> bool) -> bool {
        let mut found = false;
        self.walk(node, &mut |node| {
            found = found || test(node);
            !found
        });
        found
    }

    fn expr_children(&self, id: ExprId, visit: &mut impl FnMut(Node)) {
        let mut all = |children: &[ExprId]| children.iter().for_each(|&child| visit(child.into()));
        match self[id].kind {
            ExprKind::Paren(only)
            | ExprKind::Unary(_, only)
            | ExprKind::Cast { operand: only, .. }
            | ExprKind::Member { base: only, .. }
            | ExprKind::CompoundLiteral { init: only, .. }
            | ExprKind::Boxed(only)
            | ExprKind::VaArg { list: only, .. } => all(&[only]),
            ExprKind::Binary(_, left, right)
            | ExprKind::Assign { target: left, value: right, .. }
            | ExprKind::Comma(left, right)
            | ExprKind::Conditional { condition: left, then: None, otherwise: right }
            | ExprKind::Index { base: left, index: right } => all(&[left, right]),
            ExprKind::Conditional { condition, then: Some(then), otherwise }
            | ExprKind::Choose { condition, then, otherwise } => all(&[condition, then, otherwise]),
            ExprKind::Call { callee: first, ref arguments }
            | ExprKind::Message { receiver: first, ref arguments, .. } => {
                all(&[first]);
                all(arguments);
            }
            ExprKind::Array(ref elements) => all(elements),
            ExprKind::Dictionary(ref entries) => entries.iter().for_each(|&(key, value)| all(&[key, value])),
            ExprKind::InitList(ref initializers) => initializers.iter().for_each(|each| all(&[each.value])),
            ExprKind::Generic { control, ref arms } => {
                all(&[control]);
                arms.iter().for_each(|&(_, arm)| all(&[arm]));
            }
            ExprKind::Statement(body) | ExprKind::Block { body, .. } => visit(body.into()),
            ExprKind::Name(_)
            | ExprKind::Number(_)
            | ExprKind::Character(_)
            | ExprKind::String
            | ExprKind::ObjcString
            | ExprKind::Bool(_)
            | ExprKind::Type(_)
            | ExprKind::Selector(_)
            | ExprKind::Protocol(_)
            | ExprKind::Encode(_)
            | ExprKind::Available
            | ExprKind::OffsetOf { .. }
            | ExprKind::TypesCompatible(..)
            | ExprKind::LabelAddress(_)
            | ExprKind::Error => {}
        }
    }

    fn stmt_children(&self, id: StmtId, visit: &mut impl FnMut(Node)) {
        let mut all = |children: &[Option<Node>]| children.iter().flatten().for_each(|&child| visit(child));
        let (expr, stmt) = (|id| Some(Node::Expr(id)), |id| Some(Node::Stmt(id)));
        match self[id].kind {
            StmtKind::Compound(ref list) | StmtKind::Labeled(ref list) => {
                list.iter().for_each(|&id| all(&[stmt(id)]))
            }
            StmtKind::Declaration(ref declaration) => {
                declaration.decls.iter().for_each(|&decl| all(&[self[decl].init.and_then(expr)]));
            }
            StmtKind::Expr(only) | StmtKind::ComputedGoto(only) | StmtKind::StaticAssert(only) => {
                all(&[expr(only)])
            }
            StmtKind::Return(value) | StmtKind::Throw(value) => all(&[value.and_then(expr)]),
            StmtKind::If { condition, then, otherwise } => {
                all(&[expr(condition), stmt(then), otherwise.and_then(stmt)])
            }
            StmtKind::While { condition: head, body }
            | StmtKind::Switch { value: head, body }
            | StmtKind::Synchronized { object: head, body } => all(&[expr(head), stmt(body)]),
            StmtKind::DoWhile { body, condition } => all(&[stmt(body), expr(condition)]),
            StmtKind::For { init, condition, step, body } => {
                all(&[init.and_then(stmt), condition.and_then(expr), step.and_then(expr), stmt(body)]);
            }
            StmtKind::ForIn { element, collection, body } => {
                all(&[stmt(element), expr(collection), stmt(body)])
            }
            StmtKind::Case { value, last } => all(&[expr(value), last.and_then(expr)]),
            StmtKind::Try { body, ref catches, finally } => {
                all(&[stmt(body)]);
                catches.iter().for_each(|catch| all(&[stmt(catch.body)]));
                all(&[finally.and_then(stmt)]);
            }
            StmtKind::AutoreleasePool(body) => all(&[stmt(body)]),
            StmtKind::Asm(ref operands) => operands.iter().for_each(|&id| all(&[expr(id)])),
            StmtKind::Empty
            | StmtKind::Default
            | StmtKind::Label(_)
            | StmtKind::Goto(_)
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::Unknown => {}
        }
    }
}

/// The parent of each statement and expression of a tree.
pub struct Parents {
    exprs: Vec<Option<Node>>,
    stmts: Vec<Option<Node>>,
}

impl Parents {
    pub fn new(tree: &Tree) -> Self {
        let mut parents = Self { exprs: vec![None; tree.exprs.len()], stmts: vec![None; tree.stmts.len()] };
        for parent in tree.expr_ids().map(Node::Expr).chain(tree.stmt_ids().map(Node::Stmt)) {
            tree.children(parent, |child| match child {
                Node::Expr(id) => parents.exprs[id.index()] = Some(parent),
                Node::Stmt(id) => parents.stmts[id.index()] = Some(parent),
            });
        }
        parents
    }

    pub fn of(&self, node: impl Into<Node>) -> Option<Node> {
        match node.into() {
            Node::Expr(id) => self.exprs[id.index()],
            Node::Stmt(id) => self.stmts[id.index()],
        }
    }

    /// The parent, its parent, and so on.
    pub fn ancestors(&self, node: impl Into<Node>) -> impl Iterator<Item = Node> {
        std::iter::successors(self.of(node), |&node| self.of(node))
    }
}
