//! What a check may look at, and where it leaves its findings.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use super::Check;
use crate::diagnostics::Diagnostic;
use crate::sema::{
    Conversion, ConversionSite, Env, Inference, Lookup, Method, MethodSource, Ref, Resolution, SegmentId,
    Send, Simple, Subject, Ty, Variable,
};
use crate::syntax::{
    Container, ContainerId, DeclFlags, DeclId, ExprId, ExprKind, MethodDecl, MethodId, Node, Parents,
    PropertyId, StmtId, StmtKind, TokenRange, Tree, TypeId, UnaryOp,
};
use crate::unit::MAIN_LAYER;

/// Tokens of the tree that is checked or, with a segment, of that segment's declarations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) segment: Option<SegmentId>,
    pub(super) range: TokenRange,
}

impl From<TokenRange> for Place {
    fn from(range: TokenRange) -> Self {
        Self { segment: None, range }
    }
}

impl From<Ref<TokenRange>> for Place {
    fn from(range: Ref<TokenRange>) -> Self {
        Self { segment: Some(range.segment), range: range.id }
    }
}

pub(super) type Finding = Diagnostic<Place>;

pub(super) struct Cx<'a> {
    pub(super) env: &'a Env,
    pub(super) tree: &'a Tree,
    /// Empty when a segment's declarations are checked.
    pub(super) types: &'a Inference,
    subject: Subject,
    parents: OnceCell<Parents>,
    notable: OnceCell<Vec<DeclId>>,
    found: RefCell<Vec<Finding>>,
}

impl<'a> Cx<'a> {
    pub(super) fn of_body(env: &'a Env, tree: &'a Tree, types: &'a Inference, subject: Subject) -> Self {
        Self {
            env,
            tree,
            types,
            subject,
            parents: OnceCell::new(),
            notable: OnceCell::new(),
            found: RefCell::default(),
        }
    }

    pub(super) fn of_segment(env: &'a Env, segment: SegmentId, no_types: &'a Inference) -> Self {
        Self::of_body(env, env.tree(segment), no_types, Subject::FileScope(segment))
    }

    pub(super) fn run(&self, checks: &[Check]) {
        checks.iter().for_each(|check| check(self));
    }

    pub(super) fn take(&self) -> Vec<Finding> {
        self.found.take()
    }

    pub(super) fn report(&self, finding: Finding) {
        if super::cxx::admits(self, &finding) {
            self.found.borrow_mut().push(finding);
        }
    }

    pub(super) fn root(&self) -> Option<StmtId> {
        match self.subject {
            Subject::FileScope(_) => None,
            Subject::Function(_, root) | Subject::Method(_, root) => Some(root),
        }
    }

    /// The segment whose declarations the tree holds.
    pub(super) fn segment(&self) -> Option<SegmentId> {
        if let Subject::FileScope(segment) = self.subject { Some(segment) } else { None }
    }

    pub(super) fn decl_type(&self, decl: DeclId) -> Ty {
        match self.segment() {
            Some(segment) => self.env.decl_type(Ref::new(segment, decl)),
            None => self.types.decl_type(decl).clone(),
        }
    }

    /// What a type of file scope is, if it is simple. In a body every type is at hand anyway.
    pub(super) fn simple_type(&self, ty: TypeId) -> Option<Simple> {
        self.env.simple_type(Ref::new(self.segment()?, ty))
    }

    /// Likewise for a declarator, unless something besides its type could matter.
    pub(super) fn simple_decl(&self, decl: DeclId) -> Option<Simple> {
        let decl = &self.tree[decl];
        let is_bare = decl.attributes.0.is_empty() && !decl.flags.contains(DeclFlags::THREAD_LOCAL);
        is_bare.then(|| self.simple_type(decl.ty)).flatten()
    }

    /// The declarators, without the [simple](Self::simple_decl) ones.
    pub(super) fn notable_decls(&self) -> impl Iterator<Item = DeclId> {
        let find = || self.tree.decl_ids().filter(|&decl| self.simple_decl(decl).is_none()).collect();
        self.notable.get_or_init(find).iter().copied()
    }

    pub(super) fn written_type(&self, ty: TypeId) -> Ty {
        match self.segment() {
            Some(segment) => self.env.lower(Ref::new(segment, ty)),
            None => self.types.written_type(ty).clone(),
        }
    }

    pub(super) fn containers(&self) -> impl Iterator<Item = (Ref<ContainerId>, &'a Container)> {
        let (tree, segment) = (self.tree, self.segment());
        tree.container_ids().filter_map(move |id| Some((Ref::new(segment?, id), &tree[id])))
    }

    /// The `wanted` methods among those that the tree declares or defines.
    pub(super) fn methods(
        &self,
        wanted: impl Fn(&MethodDecl) -> bool,
    ) -> impl Iterator<Item = (Ref<MethodId>, Arc<Method>)> {
        let ids = self
            .containers()
            .flat_map(|(at, container)| container.methods.iter().map(move |&id| at.with(id)));
        ids.filter(move |id| wanted(&self.tree[id.id]))
            .map(|id| (id, self.env.method(MethodSource::Declared(id))))
    }

    pub(super) fn is_definition(&self, method: &MethodDecl) -> bool {
        self.tree[method.container].kind.is_implementation()
    }

    pub(super) fn exprs(&self) -> impl Iterator<Item = (ExprId, &'a ExprKind)> {
        let tree = self.tree;
        tree.expr_ids().map(move |id| (id, &tree[id].kind))
    }

    /// Each message expression, with its receiver and the place of its selector.
    pub(super) fn messages(&self) -> impl Iterator<Item = Message<'a>> {
        let types = self.types;
        self.exprs().filter_map(move |(expr, kind)| {
            let ExprKind::Message { receiver, keyword, arguments, .. } = kind else { return None };
            Some(Message {
                expr,
                receiver: *receiver,
                arguments,
                name: TokenRange::at(*keyword),
                send: types.send(expr)?,
            })
        })
    }

    /// Each expression that is assigned to, incremented or decremented, without its parentheses.
    pub(super) fn modified(&self) -> impl Iterator<Item = ExprId> {
        self.exprs().filter_map(|(_, kind)| match *kind {
            ExprKind::Assign { target, .. } => Some(self.tree.without_parens(target)),
            ExprKind::Unary(op, operand) if op.modifies_operand() => Some(self.tree.without_parens(operand)),
            _ => None,
        })
    }

    pub(super) fn parents(&self) -> &Parents {
        self.parents.get_or_init(|| Parents::new(self.tree))
    }

    /// What holds `expr` and any parentheses around it.
    pub(super) fn holder(&self, expr: ExprId) -> Option<Node> {
        let is_paren = |node: &Node| matches!(*node, Node::Expr(outer) if matches!(self.tree[outer].kind, ExprKind::Paren(_)));
        self.parents().ancestors(expr).find(|node| !is_paren(node))
    }

    pub(super) fn expr_kind(&self, node: Node) -> Option<&'a ExprKind> {
        if let Node::Expr(expr) = node { Some(&self.tree[expr].kind) } else { None }
    }

    pub(super) fn stmt_kind(&self, node: Node) -> Option<&'a StmtKind> {
        if let Node::Stmt(stmt) = node { Some(&self.tree[stmt].kind) } else { None }
    }

    /// Whether `expr` is a whole statement, so that its value is not used.
    pub(super) fn is_dropped(&self, expr: ExprId) -> bool {
        matches!(self.holder(expr).and_then(|node| self.stmt_kind(node)), Some(StmtKind::Expr(_)))
    }

    /// Whether `expr` is the target of a plain assignment, and so is not read.
    pub(super) fn is_stored_to(&self, expr: ExprId) -> bool {
        matches!(self.holder(expr), Some(Node::Expr(outer))
            if matches!(self.tree[outer].kind, ExprKind::Assign { op: None, target, .. } if self.tree.without_parens(target) == expr))
    }

    pub(super) fn is_callee(&self, expr: ExprId) -> bool {
        matches!(self.parents().of(expr), Some(Node::Expr(call))
            if matches!(self.tree[call].kind, ExprKind::Call { callee, .. } if callee == expr))
    }

    /// False inside `sizeof` and `typeof`.
    pub(super) fn is_evaluated(&self, expr: ExprId) -> bool {
        let is_measured = |node: Node| matches!(node, Node::Expr(outer) if matches!(self.tree[outer].kind, ExprKind::Unary(UnaryOp::SizeOf | UnaryOp::AlignOf, _)));
        // The operand of `typeof` hangs on a type, so its ancestors end before any statement.
        let mut ancestors = self.parents().ancestors(expr).take_while(|&node| !is_measured(node));
        ancestors.any(|node| matches!(node, Node::Stmt(_)))
    }

    /// The innermost block literal around `expr` that captures `variable`.
    pub(super) fn capturing_block(&self, expr: ExprId, variable: Variable) -> Option<ExprId> {
        self.parents().ancestors(expr).find_map(|node| match node {
            Node::Expr(block) if self.types.captures(block).contains(&variable) => Some(block),
            _ => None,
        })
    }

    /// The method of the message `expr`, if the receiver's own type declares it.
    pub(super) fn declared_method(&self, expr: ExprId) -> Option<&'a Arc<Method>> {
        self.types.send(expr).filter(|send| send.lookup == Lookup::Declared)?.method.as_ref()
    }

    /// Whether `expr` is a message that may mean another method than the one that was found.
    pub(super) fn is_guessed_message(&self, expr: ExprId) -> bool {
        self.types.send(expr).is_some_and(|send| send.lookup != Lookup::Declared)
    }

    /// The message that `expr` sends: itself, or the accessor that its use calls.
    pub(super) fn sent(&self, expr: ExprId) -> Option<&'a Send> {
        match self.types.resolution(expr) {
            Resolution::Property(access) if self.is_stored_to(expr) => Some(&access.setter),
            _ => self.types.send(expr),
        }
    }

    /// The conversions whose target is certain. A compiler chooses among the methods that a message
    /// to `id` may mean by their parameters, and does not check a message that it cannot resolve.
    pub(super) fn conversions(&self) -> impl Iterator<Item = &'a Conversion> {
        self.types.conversions().iter().filter(|conversion| {
            let ConversionSite::Argument { call, index } = conversion.site else { return true };
            let Some(Send { method: Some(method), lookup, .. }) = self.types.send(call) else { return true };
            let parameter =
                |method: &Method| {
                    method.signature.parameters.get(index as usize).map(|to| {
                        (std::mem::discriminant(&to.ty.kind), to.ty.pointee().map(|to| to.ownership))
                    })
                };
            match lookup {
                Lookup::Declared => true,
                Lookup::Dynamic => self
                    .env
                    .methods_named(method.selector, method.is_class)
                    .all(|other| parameter(&other) == parameter(method)),
                Lookup::Missing => false,
                Lookup::ForwardClass => !self.env.is_complete(),
            }
        })
    }

    /// Whether a local is constant only because it is the variable of a fast enumeration.
    pub(super) fn is_loop_constant(&self, decl: DeclId) -> bool {
        let ty = self.types.decl_type(decl);
        ty.is_const() && ty.is_retainable() && !self.types.written_type(self.tree[decl].ty).is_const()
    }

    pub(super) fn decl_place(&self, decl: Ref<DeclId>) -> Place {
        decl.with(self.env[decl].focus()).into()
    }

    pub(super) fn property_place(&self, property: Ref<PropertyId>) -> Place {
        self.decl_place(property.with(self.env[property].decl))
    }

    pub(super) fn method_place(&self, method: &Method) -> Place {
        match method.source {
            MethodSource::Declared(id) => id.with(TokenRange::at(self.env[id].keyword)).into(),
            MethodSource::Getter(id) | MethodSource::Setter(id) => self.property_place(id),
        }
    }

    /// Whether a compiler, which reads from the top, has met `place` when it checks this body. It
    /// checks the bodies of an `@implementation` at the `@end`.
    pub(super) fn has_seen(&self, place: Place) -> bool {
        let (own, end) = match self.subject {
            Subject::FileScope(_) => return true,
            Subject::Method(method, _) => {
                (method.segment, self.env[method.with(self.env[method].container)].range.end)
            }
            Subject::Function(decl, _) => {
                let (tree, range) = (self.env.tree(decl.segment), self.env[decl].declarator);
                let around =
                    tree.container_ids().map(|id| tree[id].range).find(|around| around.contains(range));
                (decl.segment, around.unwrap_or(range).end)
            }
        };
        match place.segment {
            Some(other) if other.layer() == MAIN_LAYER && own.layer() == MAIN_LAYER => {
                (other.index(), place.range.start) <= (own.index(), end)
            }
            _ => true,
        }
    }
}

pub(super) struct Message<'a> {
    pub(super) expr: ExprId,
    pub(super) receiver: ExprId,
    pub(super) arguments: &'a [ExprId],
    /// The first piece of the selector.
    pub(super) name: TokenRange,
    pub(super) send: &'a Send,
}

impl Message<'_> {
    /// The selector argument, if this is one of the forms of `performSelector:` that give a result.
    pub(super) fn performed_selector(&self) -> Option<ExprId> {
        let rest = self.send.selector.as_str().strip_prefix("performSelector:")?;
        let is_instance = !self.send.is_class || self.send.lookup == Lookup::Dynamic;
        self.arguments
            .first()
            .copied()
            .filter(|_| is_instance && rest.trim_start_matches("withObject:").is_empty())
    }
}
