//! Fills the table for one body.

use std::cell::{Cell, OnceCell};

use objc_arc_frontend::Symbol;
use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::sema::{Inference, MethodSource, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Node, StmtKind, Tree};
use rustc_hash::FxHashSet;

use super::table::{Body, ParameterMark, Qualifier, Treatment};
use super::{
    Context, block_variables, bridges, collector, counts, cxx, dealloc, dispatch, jumps, lifetimes,
    lingering, liveness, out_parameters, plain_memory, pointers, pools, recasts, signatures, substitutes,
    temporaries, warnings,
};
use crate::facts::{Account, Effect, End, Graph, Level, Paths};
use crate::read::{Operation, OperationId, Routine, RoutineId, Speller};
use crate::{cocoa, codes};

/// What the decisions about a body mean beyond it.
#[derive(Default)]
pub(super) struct Extras {
    pub(super) needs_arc_exceptions: bool,
    /// For its definition alone.
    pub(super) parameters: Vec<(u32, ParameterMark)>,
}

pub(super) struct Decider<'a> {
    pub(super) cx: Context<'a>,
    pub(super) id: RoutineId,
    pub(super) routine: &'a Routine,
    pub(super) tree: &'a Tree,
    pub(super) types: &'a Inference,
    pub(super) paths: &'a Paths,
    pub(super) graph: &'a Graph,
    pub(super) account: &'a Account,
    pub(super) speller: Speller<'a>,
    pub(super) body: Body,
    pub(super) extras: Extras,
    /// Whether any statement of the body throws.
    pub(super) has_throw: OnceCell<bool>,
    ignores_effects: Cell<bool>,
    is_decided: Vec<bool>,
    names: FxHashSet<Symbol>,
}

pub(super) fn decide(cx: Context<'_>, id: RoutineId) -> (Body, Extras) {
    let (routine, facts) = (&cx.program.routines[id], cx.facts);
    let mut decider = Decider {
        cx,
        id,
        routine,
        tree: routine.tree(),
        types: routine.types(),
        paths: &facts.paths[id],
        graph: &facts.graphs[id],
        account: &facts.accounts[id],
        speller: Speller::of(cx.program, routine),
        body: Body {
            id,
            treatments: vec![Treatment::Untouched; routine.operations.len()],
            ..Body::default()
        },
        extras: Extras::default(),
        has_throw: OnceCell::new(),
        ignores_effects: Cell::new(false),
        is_decided: vec![false; routine.operations.len()],
        names: FxHashSet::default(),
    };
    if decider.paths.exhausted {
        let message = "this body has too many paths to follow who owns what";
        decider.body.diagnostics.push(Diagnostic::error(codes::AMBIGUOUS_OWNERSHIP, routine.span, message));
    }
    // Scopes come first, since lifetimes end with them. Then come the counts, and last what rests on those.
    let steps = [
        pools::decide,
        jumps::decide,
        counts::keep,
        substitutes::decide,
        dealloc::decide,
        cxx::decide_releases,
        out_parameters::across_pools,
        plain_memory::decide,
        block_variables::decide,
        counts::manage,
        lifetimes::decide,
        temporaries::pin_receivers,
        lingering::decide,
        temporaries::decide,
        dispatch::decide,
        bridges::decide,
        pointers::decide,
        out_parameters::decide,
        recasts::decide,
        signatures::delegate_inits,
        collector::decide_locals,
        cxx::finish,
        warnings::decide,
        find_idle,
    ];
    steps.iter().for_each(|step| step(&mut decider));
    if decider.ignores_effects.get() {
        let message = "this body has no room for what would keep the moments of its objects, and a `dealloc` with effects may come sooner or later";
        decider.body.diagnostics.push(Diagnostic::warning(codes::CHANGED_LIFETIME, routine.span, message));
    }
    (decider.body, decider.extras)
}

/// Tells the tidying what can go without a trace, once a release beside it has.
fn find_idle(decider: &mut Decider<'_>) {
    let (routine, tree, types) = (decider.routine, decider.tree, decider.types);
    if routine.operations.len() == 0 && decider.body.dropped.is_empty() {
        return;
    }
    for expr in tree.expr_ids() {
        let is_idle = cxx::is_query(decider, expr).or_else(|| {
            let send = types.send(expr)?;
            let is_getter = matches!(tree[expr].kind, ExprKind::Member { .. } | ExprKind::Index { .. })
                || send
                    .method
                    .as_ref()
                    .is_some_and(|method| matches!(method.source, MethodSource::Getter(_)));
            let is_written = decider
                .graph
                .call_at(expr)
                .is_some_and(|call| !decider.cx.facts.callees.of(decider.id, call).is_empty());
            Some(
                send.family.is_none()
                    && (!send.selector.as_str().contains(':') && routine.storage(expr).is_some()
                        || !is_written && (is_getter || cocoa::is_query(send.selector.as_str()))),
            )
        });
        decider.body.idle.extend(is_idle.map(|is_idle| (Node::Expr(expr), is_idle)));
    }
    for stmt in tree.stmt_ids() {
        if let StmtKind::For { step: Some(step), body, .. } = tree[stmt].kind
            && let ExprKind::Unary(_, counter) | ExprKind::Assign { target: counter, .. } = tree[step].kind
            && let Some(counter) = routine.local(counter)
            && tree.any(body, |node| routine.operations.covers(node))
            && liveness::is_dead_after(decider, Variable::Local(counter), stmt.into())
        {
            decider.body.idle.insert(stmt.into(), true);
        }
    }
    let active: Vec<DeclId> = tree.decl_ids().filter(|&decl| cxx::runs_code(decider, decl)).collect();
    decider.body.active_locals.extend(active);
}

impl<'a> Decider<'a> {
    pub(super) fn undecided(&self) -> Vec<(OperationId, &'a Operation)> {
        self.routine.operations.iter().filter(|(id, _)| !self.is_decided[*id]).collect()
    }

    pub(super) fn is_decided(&self, operation: OperationId) -> bool {
        self.is_decided[operation]
    }

    /// What a conditional hides from ARC needs no rewrite, unless it has to stay.
    pub(super) fn treat(&mut self, id: OperationId, treatment: Treatment) {
        let is_hidden = || self.cx.program.hides_from_arc(self.routine, &self.routine.operations[id]);
        self.body.treatments[id] =
            if treatment == Treatment::Dropped && is_hidden() { Treatment::Untouched } else { treatment };
        self.is_decided[id] = true;
    }

    pub(super) fn is_kept(&self, end: End) -> bool {
        self.cx.groups.is_kept(self.id, end)
    }

    /// Whether a count passes with the conversion of `value`.
    pub(super) fn transfers(&self, value: ExprId) -> bool {
        self.account.is_linked(End::Crossing(value)) && !self.is_kept(End::Crossing(value))
    }

    /// Leaves the file to a person, with what is wrong and what would mend it.
    pub(super) fn block(
        &mut self,
        code: &'static str,
        at: impl Into<Node>,
        message: impl Into<String>,
        help: &str,
    ) {
        self.body.diagnostics.push(Diagnostic::error(code, self.routine.locate(at), message).note(help));
    }

    pub(super) fn warn(&mut self, code: &'static str, at: impl Into<Node>, message: impl Into<String>) {
        self.body.diagnostics.push(Diagnostic::warning(code, self.routine.locate(at), message));
    }

    /// Records why a decision was taken.
    pub(super) fn explain(&mut self, at: impl Into<Node>, message: String) {
        self.body.diagnostics.push(Diagnostic::new(
            Severity::Note,
            codes::DECISION,
            self.routine.locate(at),
            message,
        ));
    }

    pub(super) fn explain_local(&mut self, decl: DeclId, message: String) {
        let at = self.routine.tokens().span(self.tree[decl].focus());
        self.body.diagnostics.push(Diagnostic::new(Severity::Note, codes::DECISION, at, message));
    }

    /// What freeing the value of `expr` may do.
    pub(super) fn effect(&self, expr: ExprId) -> Effect {
        self.heeded(self.cx.facts.effects.of_value(self.cx.program, self.cx.facts, self.id, expr))
    }

    /// Whether `expr` may leave an object whose death is watched to the current pool.
    pub(super) fn feeds_pool(&self, expr: ExprId) -> bool {
        self.cx.facts.effects.feeds_pool(self.cx.program, self.cx.facts, self.id, expr)
    }

    pub(super) fn level(&self, expr: ExprId) -> Level {
        self.effect(expr).level()
    }

    pub(super) fn effect_of(&self, variable: Variable) -> Effect {
        self.heeded(self.cx.facts.effects.of_variable(self.cx.program, self.cx.facts, self.id, variable))
    }

    pub(super) fn is_plain(&self) -> bool {
        self.cx.groups.plain.contains(&self.id)
    }

    /// In a plain body only the moment of a release is kept.
    fn heeded(&self, effect: Effect) -> Effect {
        let is_ignored = self.is_plain() && effect.is_watched();
        self.ignores_effects.set(self.ignores_effects.get() || is_ignored);
        if is_ignored { Effect::ACTS } else { effect }
    }

    /// False if the local has a qualifier already.
    pub(super) fn qualify(&mut self, decl: DeclId, qualifier: Qualifier) -> bool {
        let is_free = self.tree[decl].role == DeclRole::Local && self.body.qualifier(decl).is_none();
        self.body.qualifiers.extend(is_free.then_some((decl, qualifier)));
        is_free
    }

    /// `wanted`, or the like with a number, so that nothing else in the body has the name.
    pub(super) fn fresh_name(&mut self, wanted: &str) -> String {
        if self.names.is_empty() {
            self.names.extend(self.routine.tokens().all().iter().map(|token| token.symbol));
            self.names
                .extend(self.types.signature().parameters.iter().filter_map(|parameter| parameter.name));
        }
        let mut candidates =
            std::iter::once(wanted.to_owned()).chain((2..).map(|number| format!("{wanted}{number}")));
        candidates.find(|name| self.names.insert(Symbol::new(name))).unwrap_or_default()
    }
}

/// `weak` and `name` make `weakName`.
pub(super) fn camel_case(prefix: &str, name: &str) -> String {
    let (first, rest) = name.split_at(name.ceil_char_boundary(1));
    format!("{prefix}{}{rest}", first.to_uppercase())
}
