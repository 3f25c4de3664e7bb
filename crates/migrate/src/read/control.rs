//! The order of a body's statements, as its tree shows it.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{Part, Resolution, Variable};
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{
    DeclId, DeclRole, ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, Tree, UnaryOp, WrittenOwnership,
};

use super::Routine;
use super::is_pool;
use crate::cocoa;

pub(crate) fn is_jump(kind: &StmtKind) -> bool {
    matches!(
        kind,
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Goto(_) | StmtKind::Throw(_)
    )
}

pub(crate) fn loop_body(kind: &StmtKind) -> Option<StmtId> {
    match *kind {
        StmtKind::While { body, .. }
        | StmtKind::DoWhile { body, .. }
        | StmtKind::For { body, .. }
        | StmtKind::ForIn { body, .. } => Some(body),
        _ => None,
    }
}

/// The declarators that share the specifiers of `decl`, itself included.
pub(crate) fn siblings(tree: &Tree, decl: DeclId) -> Vec<DeclId> {
    let own = &tree[decl];
    let near = tree.decl_ids().skip(decl.index().saturating_sub(256)).take(512);
    near.filter(|&other| tree[other].specifiers == own.specifiers && tree[other].role == own.role).collect()
}

impl Routine {
    /// The statements after `stmt` in its block.
    pub(crate) fn following(&self, stmt: StmtId) -> &[StmtId] {
        let list = self.block_of(stmt).map_or(&[][..], |(_, list)| list);
        let start = self.tree()[stmt].range.start;
        &list[list.partition_point(|&each| self.tree()[each].range.start <= start)..]
    }

    /// The statements that can run after `node` while `scope` lasts, innermost block first.
    pub(crate) fn afterwards(&self, node: Node, scope: TokenRange) -> Vec<StmtId> {
        let (tree, mut later) = (self.tree(), Vec::new());
        let is_inside = |outer: &Node| scope.contains(tree.range(*outer)) && tree.range(*outer) != scope;
        for outer in std::iter::once(node).chain(self.parents.ancestors(node)).take_while(is_inside) {
            let Node::Stmt(stmt) = outer else { continue };
            for &next in self.following(stmt) {
                later.push(next);
                if is_jump(&tree[next].kind) {
                    return later;
                }
            }
        }
        later
    }

    /// The statements around `node`, innermost first.
    pub(crate) fn enclosing(&self, node: impl Into<Node>) -> impl Iterator<Item = StmtId> {
        let statement = |node: Node| if let Node::Stmt(stmt) = node { Some(stmt) } else { None };
        self.parents.ancestors(node.into()).filter_map(statement)
    }

    /// Whether any expression in `node` passes `test`.
    pub(crate) fn any_expr(&self, node: impl Into<Node>, mut test: impl FnMut(ExprId) -> bool) -> bool {
        self.tree().any(node, |node| matches!(node, Node::Expr(expr) if test(expr)))
    }

    pub(crate) fn throws(&self, stmt: StmtId) -> bool {
        match self.tree()[stmt].kind {
            StmtKind::Throw(_) => true,
            StmtKind::Expr(expr) => self.callee_name(expr).is_some_and(cocoa::raises),
            _ => false,
        }
    }

    /// The values of its `return` statements, without their casts.
    pub(crate) fn returned(&self) -> impl Iterator<Item = ExprId> {
        let value = |stmt: StmtId| match self.tree()[stmt].kind {
            StmtKind::Return(value) => value.filter(|&value| self.block_literal(value).is_none()),
            _ => None,
        };
        self.tree().stmt_ids().filter_map(value).map(|value| self.tree().without_casts(value))
    }

    pub(crate) fn first_statement(&self) -> Option<StmtId> {
        if let StmtKind::Compound(list) = &self.tree()[self.body.root()?].kind {
            list.first().copied()
        } else {
            None
        }
    }

    pub(crate) fn is_to_super(&self, message: ExprId) -> bool {
        matches!(self.tree()[message].kind, ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. } if matches!(self.types().resolution(receiver), Resolution::Super))
    }

    /// The body of the block literal, or of the `@catch`, whose parameter `decl` is.
    pub(crate) fn parameter_scope(&self, decl: DeclId) -> Option<TokenRange> {
        let (tree, end) = (self.tree(), self.tree()[decl].declarator.end);
        let blocks = tree.stmt_ids().filter(|&stmt| matches!(tree[stmt].kind, StmtKind::Compound(_)));
        blocks.map(|stmt| tree[stmt].range).filter(|range| range.start >= end).min_by_key(|range| range.start)
    }

    pub(crate) fn is_called(&self, expr: ExprId) -> bool {
        self.user(expr).is_some_and(|user| matches!(self.tree()[user].kind, ExprKind::Call { callee, .. } if callee == self.with_parens(expr)))
    }

    /// The receiver and the arguments of a call, however it is spelled.
    pub(crate) fn operands(&self, call: ExprId) -> impl Iterator<Item = ExprId> {
        let (receiver, arguments): (Option<ExprId>, &[ExprId]) = match &self.tree()[call].kind {
            ExprKind::Call { arguments, .. } => (None, arguments),
            ExprKind::Message { receiver, arguments, .. } => (Some(*receiver), arguments),
            ExprKind::Member { base, .. } | ExprKind::Index { base, .. } => (Some(*base), &[]),
            _ => (None, &[]),
        };
        receiver.into_iter().chain(arguments.iter().copied()).chain(self.assigned_value(call))
    }

    pub(crate) fn is_receiver(&self, expr: ExprId) -> bool {
        self.user(expr).is_some_and(|user| matches!(self.tree()[user].kind, ExprKind::Message { receiver, .. } if receiver == self.with_parens(expr)))
    }

    pub(crate) fn is_returned(&self, expr: ExprId) -> bool {
        let whole = self.with_parens(self.whole_value(expr));
        matches!(self.parents.of(whole), Some(Node::Stmt(stmt)) if matches!(self.tree()[stmt].kind, StmtKind::Return(_)))
    }

    /// Whether nothing uses the value of an operation.
    pub(crate) fn is_discarded_node(&self, node: Node) -> bool {
        !matches!(node, Node::Expr(expr) if !self.is_discarded(expr))
    }

    /// `expr` without its casts and parentheses, but for those of a macro that is one operation.
    pub(crate) fn uncast(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Paren(inner) | ExprKind::Cast { operand: inner, .. } = self.tree()[expr].kind
            && !self.operations.covers(expr)
        {
            expr = inner;
        }
        expr
    }

    /// `expr` without the casts, retains and autoreleases around its value.
    pub(crate) fn without_counts(&self, expr: ExprId) -> ExprId {
        let bare = self.uncast(expr);
        self.operations
            .at(bare)
            .filter(|each| each.passes_through())
            .map_or(bare, |each| self.without_counts(each.operand))
    }

    /// The receiver, if `expr` sends an initializer.
    pub(crate) fn initialized(&self, expr: ExprId) -> ExprId {
        match self.tree()[expr].kind {
            ExprKind::Message { receiver, .. } if self.is_init_message(expr) => receiver,
            _ => expr,
        }
    }

    /// What a local starts out with, and all that is assigned to it.
    pub(crate) fn values_of(&self, decl: DeclId) -> impl Iterator<Item = ExprId> {
        let assigned = self.uses(Variable::Local(decl)).iter().filter_map(|&name| self.assigned_value(name));
        self.tree()[decl].init.into_iter().chain(assigned)
    }

    pub(crate) fn is_address_taken(&self, expr: ExprId) -> bool {
        self.user(expr)
            .is_some_and(|user| matches!(self.tree()[user].kind, ExprKind::Unary(UnaryOp::Address, _)))
    }

    pub(crate) fn is_only_read(&self, name: ExprId) -> bool {
        self.assigned_value(name).is_none() && !self.is_address_taken(name)
    }

    /// The outermost block literal around `name` that takes `variable` from outside.
    pub(crate) fn outermost_capture(&self, name: ExprId, variable: Variable) -> Option<ExprId> {
        let captures = |node: Node| match node {
            Node::Expr(block) if self.types().captures(block).contains(&variable) => Some(block),
            _ => None,
        };
        self.parents.ancestors(name).filter_map(captures).last()
    }

    /// The `const` that makes a local constant, if it is there for that local alone.
    pub(crate) fn own_const(&self, decl: DeclId) -> Option<u32> {
        let (written, tokens) = (&self.tree()[decl], self.tokens().all());
        let is_pointer = self.tree().derived_from(written.ty).is_some();
        let start = if is_pointer { written.declarator.start } else { written.specifiers.start };
        let found =
            (start..written.name?.token).rfind(|&index| tokens[index as usize].symbol == sym::CONST)?;
        (written.role == DeclRole::Local && (is_pointer || siblings(self.tree(), decl).len() == 1))
            .then_some(found)
    }

    /// Whether a variable can be assigned to, if need be once it has lost its `const`.
    pub(crate) fn is_assignable(&self, variable: Variable) -> bool {
        !self.variable_type(variable).is_const()
            || matches!(variable, Variable::Local(decl) if self.own_const(decl).is_some())
    }

    pub(crate) fn is_enumeration_variable(&self, decl: DeclId) -> bool {
        let stmt = self.tree()[decl].init.is_none().then(|| self.declaring(decl)).flatten();
        let outer = stmt.and_then(|stmt| self.enclosing(stmt).next());
        outer.is_some_and(|outer| matches!(self.tree()[outer].kind, StmtKind::ForIn { element, .. } if Some(element) == stmt))
    }

    /// Whether an ivar, or an element of one, is that of `self`.
    pub(crate) fn leads_from_self(&self, place: ExprId) -> bool {
        match self.tree()[self.tree().without_casts(place)].kind {
            ExprKind::Index { base, .. } => self.leads_from_self(base),
            ExprKind::Member { base, .. } | ExprKind::Message { receiver: base, .. } => self.is_self(base),
            _ => true,
        }
    }

    /// Whether the value of an lvalue is used for more than to count it.
    pub(crate) fn is_read(&self, expr: ExprId) -> bool {
        self.assigned_value(expr).is_none()
            && !self.user(expr).is_some_and(|user| self.operations.covers(user) && self.is_discarded(user))
    }

    /// Whether evaluating `expr` twice is the same as once.
    pub(crate) fn is_pure(&self, expr: ExprId) -> bool {
        !self.any_expr(expr, |inner| match self.tree()[inner].kind {
            ExprKind::Assign { .. } | ExprKind::Call { .. } | ExprKind::Statement(_) => true,
            ExprKind::Unary(op, _) => op.modifies_operand(),
            _ => self.types().send(inner).is_some_and(|send| {
                self.accessed(inner).is_none() && !cocoa::is_query(send.selector.as_str())
            }),
        })
    }

    pub(crate) fn is_global(&self, expr: ExprId) -> bool {
        let tree = self.tree();
        match tree[tree.without_parens(expr)].kind {
            ExprKind::Index { base, .. } | ExprKind::Member { base, arrow: false, .. } => {
                self.is_global(base)
            }
            _ => {
                matches!(self.types().resolution(tree.without_parens(expr)), Resolution::Global(global) if !global.ty.is_const() && global.ty.signature().is_none())
            }
        }
    }

    /// Whether `expr` looks at something that a `dealloc` could change.
    pub(crate) fn may_observe(&self, expr: ExprId) -> bool {
        match self.tree()[expr].kind {
            ExprKind::Call { .. } | ExprKind::Message { .. } => !self.operations.covers(expr),
            ExprKind::Name(_) => self.is_global(expr),
            _ if self.types().cxx().parts.get(&expr) == Some(&Part::Effect) => true,
            _ => self.types().send(expr).is_some(),
        }
    }

    /// `expr` with all around it that has the same value: casts, `init`, `retain` and `autorelease`.
    pub(crate) fn whole_value(&self, expr: ExprId) -> ExprId {
        let passes_on = |inner: ExprId, outer: ExprId| match self.tree()[outer].kind {
            _ if let Some(operation) = self.operations.at(outer) => operation.passes_through(),
            ExprKind::Cast { .. } => self.types().ty(outer).is_retainable(),
            ExprKind::Message { receiver, .. } => {
                receiver == self.with_parens(inner) && self.is_init_message(outer)
            }
            _ => false,
        };
        let outward = |&inner: &ExprId| self.user(inner).filter(|&outer| passes_on(inner, outer));
        std::iter::successors(Some(expr), outward).last().unwrap_or(expr)
    }

    /// Whether `expr` is an autorelease pool, by its type or by what its variable is given.
    pub(crate) fn is_pool(&self, expr: ExprId) -> bool {
        let has_type = |expr: ExprId| is_pool(self.types().ty(expr));
        has_type(expr) || self.local(expr).is_some_and(|decl| self.values_of(decl).any(has_type))
    }

    /// Whether `expr` is a message that is declared to give a pointer into its receiver.
    pub(crate) fn gives_inner_pointer(&self, expr: ExprId) -> bool {
        self.types()
            .send(expr)
            .and_then(|send| send.method.as_ref())
            .is_some_and(|method| method.callable.inner_pointer)
    }

    pub(crate) fn is_init_message(&self, message: ExprId) -> bool {
        self.types().send(message).is_some_and(|send| send.family == Some(Family::Init))
    }
}

/// The ownership qualifiers at every level of the type of `decl`.
pub(crate) fn written_ownerships(tree: &Tree, decl: DeclId) -> impl Iterator<Item = &WrittenOwnership> {
    std::iter::successors(Some(tree[decl].ty), |&ty| tree.derived_from(ty)).flat_map(|ty| &tree[ty].ownership)
}
