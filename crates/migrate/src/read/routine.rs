//! One function or method body, with what every part of the migrator asks about its tree.

use std::sync::Arc;

use objc_arc_frontend::arc::{self, Family};
use objc_arc_frontend::sema::{Env, Inference, Owner, Resolution, Subject, Ty, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{
    DeclFlags, DeclId, ExprId, ExprKind, Node, Parents, StmtId, StmtKind, TokenRange, Tree,
};
use objc_arc_frontend::{Analysis, Body, Mode, Symbol, Tokens, sym};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operations, Program, SourceFile, SourceId};

/// An index into [`Program::routines`](super::Program::routines).
pub(crate) type RoutineId = usize;

pub(crate) struct Routine {
    /// For a body in a header, the first source that reads it.
    pub(crate) source: SourceId,
    pub(crate) analysis: Arc<Analysis>,
    pub(crate) body: Body,
    pub(crate) parents: Parents,
    pub(crate) operations: Operations,
    /// From its signature to its closing brace.
    pub(crate) span: Span,
    /// It is seen this way only with the `#if 0` branch here enabled.
    pub(crate) dead: Option<Span>,
    /// The names that refer to each variable, in the order of the source.
    uses: FxHashMap<Variable, Vec<ExprId>>,
    is_init: bool,
}

fn extent(analysis: &Analysis, body: &Body) -> Span {
    let env = analysis.env();
    let (head, root) = match body.subject() {
        Subject::FileScope(_) => return body.tokens().span(TokenRange::at(0)),
        Subject::Function(decl, root) => {
            (analysis.span(decl.segment, env[decl].specifiers.to(env[decl].declarator)), root)
        }
        Subject::Method(method, root) => (analysis.span(method.segment, env[method].range), root),
    };
    head.to(body.tokens().span(body.tree()[root].range))
}

/// Two branches of an `#if` may give equal trees from different text.
fn is_same(first: &Body, second: &Body) -> bool {
    let spans = |body: &Body| body.tokens().all().iter().map(|token| token.span).collect::<Vec<Span>>();
    first.tree() == second.tree() && spans(first) == spans(second)
}

/// Every distinct body: one that several views or sources show alike counts once.
pub(super) fn collect(sources: &[SourceFile]) -> Vec<Routine> {
    let mut known: FxHashMap<Span, Vec<&Body>> = FxHashMap::default();
    let mut shared: FxHashSet<*const Tree> = FxHashSet::default();
    let views =
        sources.iter().enumerate().flat_map(|(id, source)| source.views.iter().map(move |view| (id, view)));
    let bodies = views.flat_map(|(id, view)| view.analysis.bodies().iter().map(move |body| (id, view, body)));
    let bodies: Vec<_> = bodies.filter(|(.., body)| shared.insert(body.tree())).collect();
    let mut found: Vec<_> = bodies
        .into_par_iter()
        .map(|(id, view, body)| (id, view, body, extent(&view.analysis, body)))
        .collect();
    found.retain(|&(id, view, body, span)| {
        let bodies = known.entry(span).or_default();
        // Bodies that one macro generates share a span, and may well look alike.
        let is_new = !bodies.iter().any(|other| is_same(other, body))
            || view.assumptions.is_empty() && body.file() == sources[id].file;
        bodies.extend(is_new.then_some(body));
        is_new
    });
    found
        .into_par_iter()
        .map(|(id, view, body, span)| Routine::new(id, &view.analysis, body, span, view.dead))
        .collect()
}

impl Routine {
    /// A body that is no part of a [`Program`](super::Program), such as one of the converted text.
    pub(crate) fn apart(source: SourceId, analysis: &Arc<Analysis>, body: &Body) -> Self {
        Self::new(source, analysis, body, extent(analysis, body), None)
    }

    fn new(source: SourceId, analysis: &Arc<Analysis>, body: &Body, span: Span, dead: Option<Span>) -> Self {
        let parents = Parents::new(body.tree());
        let mut uses: FxHashMap<Variable, Vec<ExprId>> = FxHashMap::default();
        for expr in body.tree().expr_ids() {
            body.types().variable(expr).inspect(|&variable| uses.entry(variable).or_default().push(expr));
        }
        let operations = Operations::find(body, &parents);
        let routine = Self {
            source,
            analysis: Arc::clone(analysis),
            body: body.clone(),
            parents,
            operations,
            span,
            dead,
            uses,
            is_init: false,
        };
        Self { is_init: routine.acts_as_init(), ..routine }
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.body.tree()
    }

    pub(crate) fn types(&self) -> &Inference {
        self.body.types()
    }

    pub(crate) fn tokens(&self) -> Tokens<'_> {
        self.body.tokens()
    }

    pub(crate) fn env(&self) -> &Env {
        self.analysis.env()
    }

    /// Where to report something about `node`.
    pub(crate) fn locate(&self, node: impl Into<Node>) -> Span {
        self.tokens().span(self.tree().range(node))
    }

    /// The class whose method this is.
    pub(crate) fn class(&self) -> Option<Symbol> {
        self.types()
            .method()
            .and_then(|method| if let Owner::Class(class) = method.owner { Some(class) } else { None })
    }

    /// The selector, or the function's name.
    pub(crate) fn name(&self) -> Option<Symbol> {
        self.types()
            .method()
            .map(|method| method.selector)
            .or(self.types().function().map(|function| function.name))
    }

    /// Whether it was read under ARC. A program's own bodies never are.
    pub(crate) fn is_arc(&self) -> bool {
        self.env().mode() == Mode::Arc
    }

    pub(crate) fn is_main(&self) -> bool {
        self.types().function().is_some_and(|function| function.name.as_str() == "main")
    }

    pub(crate) fn is_dealloc(&self) -> bool {
        self.types().method().is_some_and(|method| method.selector == sym::DEALLOC && !method.is_class)
    }

    /// Whether it is in the `init` family, or acts like it by replacing `self`.
    pub(crate) fn is_init(&self) -> bool {
        self.is_init
    }

    fn acts_as_init(&self) -> bool {
        self.types().method().is_some_and(|method| {
            let is_misspelled = method.selector.as_str().to_lowercase().starts_with("initwith");
            let replaces_self =
                || self.uses(Variable::SelfValue).iter().any(|&name| self.assigned_value(name).is_some());
            method.family == Some(Family::Init)
                || !method.is_class
                    && method.signature.result.is_retainable()
                    && (replaces_self() || is_misspelled)
                    && (self.delegates_init() || replaces_self() && is_misspelled)
        })
    }

    /// Whether a header declares it, so that code outside the project may call it.
    pub(crate) fn is_exported(&self, program: &Program) -> bool {
        let own = program.sources[self.source].file;
        self.declarations().iter().any(|each| self.analysis.segment(each.segment).file() != own)
    }

    pub(crate) fn delegates_init(&self) -> bool {
        self.tree().expr_ids().any(|expr| arc::is_delegate_init(self.tree(), self.types(), expr))
    }

    pub(crate) fn uses(&self, variable: Variable) -> &[ExprId] {
        self.uses.get(&variable).map_or(&[], Vec::as_slice)
    }

    /// The variable that `expr` names, inside any parentheses and casts.
    pub(crate) fn variable(&self, expr: ExprId) -> Option<Variable> {
        self.types().variable(self.tree().without_casts(expr))
    }

    pub(crate) fn local(&self, expr: ExprId) -> Option<DeclId> {
        self.variable(expr)
            .and_then(|variable| if let Variable::Local(decl) = variable { Some(decl) } else { None })
    }

    /// Whether `decl` is a `__block` variable that holds an object.
    pub(crate) fn is_block_variable(&self, decl: DeclId) -> bool {
        self.tree()[decl].flags.contains(DeclFlags::BLOCK) && self.types().decl_type(decl).is_retainable()
    }

    pub(crate) fn is_self(&self, expr: ExprId) -> bool {
        matches!(
            self.types().resolution(self.tree().without_casts(expr)),
            Resolution::Super | Resolution::Variable(Variable::SelfValue)
        )
    }

    pub(crate) fn variable_name(&self, variable: Variable) -> Symbol {
        match variable {
            Variable::Local(decl) => self.tree()[decl].name.map(|name| name.symbol),
            Variable::Parameter(index) => {
                self.types().signature().parameters.get(index as usize).and_then(|each| each.name)
            }
            Variable::SelfValue | Variable::Command => None,
        }
        .unwrap_or(sym::SELF)
    }

    pub(crate) fn variable_type(&self, variable: Variable) -> Ty {
        match variable {
            Variable::Local(decl) => self.types().decl_type(decl).clone(),
            Variable::Parameter(index) if self.uses(variable).is_empty() => {
                let parameter = self
                    .types()
                    .signature()
                    .parameters
                    .get(index as usize)
                    .filter(|each| each.name.is_some());
                let mut ty = parameter.map(|each| each.ty.clone()).unwrap_or_default();
                ty.ownership = ty.ownership.or(arc::is_counted(&ty).then_some(arc::Ownership::Strong));
                ty
            }
            _ => self.uses(variable).first().map(|&name| self.types().ty(name).clone()).unwrap_or_default(),
        }
    }

    /// The name of the function that `expr` calls directly, and its arguments.
    pub(crate) fn function_call(&self, expr: ExprId) -> Option<(&'static str, &[ExprId])> {
        let ExprKind::Call { callee, arguments } = &self.tree()[expr].kind else { return None };
        let ExprKind::Name(name) = self.tree()[self.tree().without_parens(*callee)].kind else { return None };
        Some((name.as_str(), arguments))
    }

    /// The selector that `call` sends, or the function that it names.
    pub(crate) fn callee_name(&self, call: ExprId) -> Option<&'static str> {
        self.types()
            .send(call)
            .map(|send| send.selector.as_str())
            .or(self.function_call(call).map(|(name, _)| name))
    }

    /// The innermost statement around `node`.
    pub(crate) fn statement(&self, node: impl Into<Node>) -> Option<StmtId> {
        let node = node.into();
        std::iter::once(node)
            .chain(self.parents.ancestors(node))
            .find_map(|node| if let Node::Stmt(id) = node { Some(id) } else { None })
    }

    /// The block that holds `stmt` directly, and its statements.
    pub(crate) fn block_of(&self, stmt: StmtId) -> Option<(StmtId, &[StmtId])> {
        let Node::Stmt(block) = self.parents.of(stmt)? else { return None };
        if let StmtKind::Compound(list) = &self.tree()[block].kind { Some((block, list)) } else { None }
    }

    /// The statement that declares a local.
    pub(crate) fn declaring(&self, decl: DeclId) -> Option<StmtId> {
        let declares = |id: &StmtId| matches!(&self.tree()[*id].kind, StmtKind::Declaration(list) if list.decls.contains(&decl));
        match self.tree()[decl].init {
            Some(init) => self.statement(init),
            None => self.tree().stmt_ids().find(declares),
        }
    }

    /// The innermost block literal around `node`.
    pub(crate) fn block_literal(&self, node: impl Into<Node>) -> Option<ExprId> {
        self.parents.ancestors(node).find_map(|node| match node {
            Node::Expr(id) if matches!(self.tree()[id].kind, ExprKind::Block { .. }) => Some(id),
            _ => None,
        })
    }

    /// `expr` with the parentheses around it.
    pub(crate) fn with_parens(&self, expr: ExprId) -> ExprId {
        match self.parents.of(expr) {
            Some(Node::Expr(parent)) if matches!(self.tree()[parent].kind, ExprKind::Paren(_)) => {
                self.with_parens(parent)
            }
            _ => expr,
        }
    }

    /// The expression that uses the value of `expr`, beyond any parentheses.
    pub(crate) fn user(&self, expr: ExprId) -> Option<ExprId> {
        if let Node::Expr(parent) = self.parents.of(self.with_parens(expr))? { Some(parent) } else { None }
    }

    /// The value that is assigned to `target`, if it is the left side of a plain assignment.
    pub(crate) fn assigned_value(&self, target: ExprId) -> Option<ExprId> {
        match self.tree()[self.user(target)?].kind {
            ExprKind::Assign { op: None, target: left, value } if left == self.with_parens(target) => {
                Some(value)
            }
            _ => None,
        }
    }

    /// Whether the value of `expr` is thrown away.
    pub(crate) fn is_discarded(&self, expr: ExprId) -> bool {
        match self.parents.of(expr) {
            Some(Node::Expr(parent)) => match self.tree()[parent].kind {
                ExprKind::Comma(left, _) if left == expr => true,
                ExprKind::Conditional { condition, .. } if condition == expr => false,
                ExprKind::Paren(_) | ExprKind::Comma(..) | ExprKind::Conditional { .. } => {
                    self.is_discarded(parent)
                }
                ExprKind::Cast { .. } => self.types().ty(parent).is_void(),
                _ => false,
            },
            Some(Node::Stmt(stmt)) => match self.tree()[stmt].kind {
                StmtKind::For { step, .. } => step == Some(expr),
                StmtKind::Expr(_) => {
                    match self.block_of(stmt).map(|(block, list)| (self.parents.of(block), list.last())) {
                        Some((Some(Node::Expr(outer)), Some(&last)))
                            if last == stmt && matches!(self.tree()[outer].kind, ExprKind::Statement(_)) =>
                        {
                            self.is_discarded(outer)
                        }
                        _ => true,
                    }
                }
                _ => false,
            },
            None => false,
        }
    }

    /// Whether two expressions are spelled alike, parentheses and casts around them aside.
    pub(crate) fn same_text(&self, first: ExprId, second: ExprId) -> bool {
        let symbols = |expr: ExprId| {
            self.tokens()
                .slice(self.tree()[self.tree().without_casts(expr)].range)
                .iter()
                .map(|token| token.symbol)
        };
        symbols(first).eq(symbols(second))
    }

    /// The source of `expr` in a few words, for a message.
    pub(crate) fn describe(&self, expr: ExprId) -> String {
        let expr = self.tree().without_casts(expr);
        match (&self.tree()[expr].kind, self.function_call(expr)) {
            (ExprKind::Name(name), _) => format!("`{name}`"),
            (ExprKind::Member { name, .. }, _) => format!("`{}`", name.symbol),
            (ExprKind::Message { .. }, _)
                if self.types().send(expr).is_some_and(|send| send.family.is_some())
                    && let Some(class) = self.types().ty(expr).class() =>
            {
                format!("this new `{class}`")
            }
            _ if let Some(operation) = self.operations.at(expr) => self.describe(operation.operand),
            (ExprKind::Message { selector, .. }, _) => format!("the result of `{selector}`"),
            (ExprKind::Index { base, .. }, _) => format!("an element of {}", self.describe(*base)),
            (_, Some((name, _))) => format!("the result of `{name}`"),
            _ => "this object".to_owned(),
        }
    }
}
