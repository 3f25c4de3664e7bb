//! What the rewrites of one body share: the edits so far, and ways to make more.

use std::cell::OnceCell;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{Inference, Ty};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{
    DeclId, ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, Tree, UnaryOp,
};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pen::{Outcome, Part, Pen};
use super::{Context, Plan, Planned};
use crate::edit::{Edit, Layer, Piece, layout};
use crate::ownership::{Facts, Graph, Level, Operation, OperationId};
use crate::program::{Routine, RoutineId};

pub(super) struct Editor<'a> {
    pub(super) cx: Context<'a>,
    pub(super) id: RoutineId,
    pub(super) routine: &'a Routine,
    pub(super) tree: &'a Tree,
    pub(super) types: &'a Inference,
    pub(super) facts: &'a Facts,
    pub(super) graph: &'a Graph,
    pub(super) pen: Pen<'a>,
    pub(super) plan: Plan,
    /// Edits with the tokens that they change. Those inside a removed statement are dropped.
    pending: Vec<(TokenRange, Outcome)>,
    pub(super) removed: Vec<TokenRange>,
    claimed: Vec<bool>,
    /// What no longer has an effect of its own. [`super::tidy`] removes it and what that leaves empty.
    pub(super) dropped: FxHashSet<Node>,
    /// What has become an assignment of nil to this operand.
    pub(super) cleared: FxHashMap<Node, ExprId>,
    /// What has been given a new effect, and so must stay.
    pub(super) pinned: FxHashSet<Node>,
    /// Statements that now open an `@autoreleasepool`, with all its tokens.
    pub(super) pools: Vec<(StmtId, TokenRange)>,
    /// Some pool is popped by a call, which ends none of the variables in it.
    pub(super) pops_by_hand: bool,
    /// Whether any statement of the body throws.
    pub(super) has_throw: OnceCell<bool>,
    /// Locals whose declaration has been given a qualifier or attribute, or has moved.
    pub(super) qualified: FxHashSet<DeclId>,
    pub(super) hoisted: FxHashSet<StmtId>,
    /// `if` statements of which only the condition is left.
    pub(super) emptied: FxHashSet<StmtId>,
    /// Statements that have become the braces of a pool, or declare its token.
    pub(super) consumed: FxHashSet<StmtId>,
    /// Statements at which a rewrite has declared a strong local.
    pub(super) declaring: Vec<StmtId>,
    /// Expressions whose values have been left to the pool.
    pub(super) pooled: FxHashSet<ExprId>,
    /// Statements whose block literals must end with them.
    pub(super) enclosures: Vec<StmtId>,
    /// Calls that no longer give an object.
    pub(super) retyped: Vec<ExprId>,
    braced: FxHashSet<StmtId>,
    names: Vec<String>,
}

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Binding {
    Comma,
    Loose,
    Unary,
    Postfix,
}

impl<'a> Editor<'a> {
    pub(super) fn new(cx: Context<'a>, id: RoutineId) -> Self {
        let routine = &cx.program.routines[id];
        let in_header =
            routine.span.file != cx.program.sources[routine.source].file && routine.body.root().is_some();
        Self {
            cx,
            id,
            routine,
            tree: routine.tree(),
            types: routine.types(),
            facts: &cx.knowledge.facts[id],
            graph: &cx.knowledge.graphs[id],
            pen: Pen {
                program: cx.program,
                tokens: routine.tokens(),
                shared: in_header.then_some(routine.span),
            },
            plan: Plan::default(),
            pending: Vec::new(),
            removed: Vec::new(),
            claimed: vec![false; routine.operations.len()],
            dropped: FxHashSet::default(),
            cleared: FxHashMap::default(),
            pinned: FxHashSet::default(),
            pools: Vec::new(),
            pops_by_hand: false,
            has_throw: OnceCell::new(),
            qualified: FxHashSet::default(),
            hoisted: FxHashSet::default(),
            emptied: FxHashSet::default(),
            consumed: FxHashSet::default(),
            declaring: Vec::new(),
            pooled: FxHashSet::default(),
            enclosures: Vec::new(),
            retyped: Vec::new(),
            braced: FxHashSet::default(),
            names: Vec::new(),
        }
    }

    pub(super) fn finish(&mut self) -> Plan {
        self.removed.sort_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
        self.removed.dedup_by(|inner, outer| outer.contains(*inner));
        for (range, outcome) in std::mem::take(&mut self.pending) {
            let before = self.removed.partition_point(|removed| removed.start <= range.start);
            if !self.removed[..before].last().is_some_and(|removed| removed.contains(range)) {
                self.plan.add(outcome);
            }
        }
        std::mem::take(&mut self.plan)
    }

    /// The operations that no rewrite has taken yet.
    pub(super) fn unclaimed(&self) -> Vec<(OperationId, &'a Operation)> {
        self.routine
            .operations
            .iter()
            .filter(|(id, _)| !self.claimed[*id] && *id < self.facts.operations.len())
            .collect()
    }

    pub(super) fn claim(&mut self, operation: OperationId) {
        self.claimed[operation] = true;
    }

    pub(super) fn is_claimed(&self, operation: OperationId) -> bool {
        self.claimed[operation]
    }

    pub(super) fn block_at(&mut self, code: &'static str, at: Span, message: impl Into<String>) {
        self.plan.diagnostics.push(Diagnostic::error(code, at, message));
    }

    /// Leaves the file to a person, with what is wrong and what would mend it.
    pub(super) fn block(
        &mut self,
        code: &'static str,
        at: impl Into<Node>,
        message: impl Into<String>,
        help: &str,
    ) {
        self.plan.diagnostics.push(Diagnostic::error(code, self.routine.locate(at), message).note(help));
    }

    pub(super) fn warn(&mut self, code: &'static str, at: impl Into<Node>, message: impl Into<String>) {
        self.plan.diagnostics.push(Diagnostic::warning(code, self.routine.locate(at), message));
    }

    pub(super) fn explain(&mut self, at: impl Into<Node>, message: String) {
        self.plan.explain(self.routine.locate(at), message);
    }

    pub(super) fn level(&self, ty: &Ty) -> Level {
        self.cx.knowledge.effects.of_type(ty, self.routine.source)
    }

    pub(super) fn push(&mut self, range: TokenRange, outcome: Outcome) {
        self.pending.push((range, outcome));
    }

    pub(super) fn replace(&mut self, range: TokenRange, parts: &[Part]) {
        self.push(range, self.pen.edit(range, range, Layer::Replace, parts));
    }

    /// Wraps `expr` in the text that spells `cause`.
    pub(super) fn wrap(&mut self, expr: ExprId, cause: TokenRange, before: &str, after: &str) {
        let range = self.tree[expr].range;
        self.push(
            range,
            self.pen.edit(range, cause, Layer::Wrap, &[Part::text(before), Part::Itself, Part::text(after)]),
        );
    }

    /// Puts a cast in front of `expr`.
    pub(super) fn cast(&mut self, expr: ExprId, cause: TokenRange, cast: &str) {
        let (open, close) = if self.binding(expr) < Binding::Unary { ("(", ")") } else { ("", "") };
        self.wrap(expr, cause, &format!("({cast}){open}"), close);
    }

    /// What an expression will be once the operations around it are gone.
    pub(super) fn effective(&self, expr: ExprId) -> ExprId {
        match self.routine.operations.at(expr) {
            Some(operation) if self.dropped.contains(&expr.into()) && operation.passes_through() => {
                self.effective(self.bare(operation.operand, self.required_binding(expr)))
            }
            _ => expr,
        }
    }

    pub(super) fn binding(&self, expr: ExprId) -> Binding {
        match self.tree[self.effective(expr)].kind {
            ExprKind::Comma(..) => Binding::Comma,
            ExprKind::Binary(..) | ExprKind::Assign { .. } | ExprKind::Conditional { .. } => Binding::Loose,
            ExprKind::Unary(UnaryOp::PostIncrement | UnaryOp::PostDecrement, _) => Binding::Postfix,
            ExprKind::Cast { .. } | ExprKind::Unary(..) => Binding::Unary,
            _ => Binding::Postfix,
        }
    }

    /// How tightly what stands in the place of `expr` must hold together.
    pub(super) fn required_binding(&self, expr: ExprId) -> Binding {
        let Some(Node::Expr(parent)) = self.routine.parents.of(expr) else { return Binding::Loose };
        match self.tree[parent].kind {
            _ if self.routine.operations.at(parent).is_some_and(Operation::passes_through) => {
                self.required_binding(parent)
            }
            ExprKind::Member { .. } => Binding::Postfix,
            ExprKind::Index { base: first, .. } | ExprKind::Call { callee: first, .. } if first == expr => {
                Binding::Postfix
            }
            ExprKind::Unary(..)
            | ExprKind::Cast { .. }
            | ExprKind::Binary(..)
            | ExprKind::Conditional { .. } => Binding::Unary,
            _ => Binding::Loose,
        }
    }

    /// `operand` as the text of `operation` spells it, without the parentheses that only it needed.
    pub(super) fn bare(&self, operand: ExprId, needed: Binding) -> ExprId {
        match self.tree[operand].kind {
            ExprKind::Paren(inner)
                if self.loosest_binding(inner) >= needed && self.shares_text(operand, inner) =>
            {
                self.bare(inner, needed)
            }
            _ => operand,
        }
    }

    /// The binding of `expr` if the operations around it go, which may not be decided yet.
    fn loosest_binding(&self, expr: ExprId) -> Binding {
        match self.routine.operations.at(expr).filter(|operation| operation.passes_through()) {
            Some(operation) => self.loosest_binding(self.tree.without_parens(operation.operand)),
            None => self.binding(expr),
        }
    }

    /// A parameter of a macro must keep its parentheses.
    fn shares_text(&self, outer: ExprId, inner: ExprId) -> bool {
        let spot = |expr: ExprId| self.pen.spot(self.tree[expr].range);
        spot(outer).zip(spot(inner)).is_some_and(|(outer, inner)| {
            outer.within == inner.within && !outer.is_in_macro() && outer.span != inner.span
        })
    }

    /// Takes an operation away, and leaves its operand where its value is used.
    pub(super) fn drop_operation(&mut self, id: OperationId) {
        let operation = &self.routine.operations[id];
        self.claim(id);
        if self.cx.program.hides_from_arc(self.routine, operation) {
            return;
        }
        self.dropped.insert(operation.node);
        let Some(expr) = operation.expr().filter(|_| operation.passes_through()) else { return };
        let needed = self.required_binding(expr);
        let operand = self.bare(operation.operand, needed);
        let code = Part::Code(self.tree[operand].range);
        // An operation inside this one groups its own operand as tightly as this place needs.
        let is_nested = self.routine.operations.at(operand).is_some_and(Operation::passes_through);
        let parts = if self.binding(operand) < needed && !is_nested {
            vec![Part::text("("), code, Part::text(")")]
        } else {
            vec![code]
        };
        let mut outcome = self.pen.edit(operation.range, operation.range, Layer::Replace, &parts);
        if let Ok(Some(planned)) = &mut outcome {
            self.realign(&mut planned.edit);
        }
        self.push(operation.range, outcome);
    }

    /// A message over several lines moves left when the bracket before it goes. If its colons were
    /// in a column, they stay so.
    fn realign(&self, edit: &mut Edit) {
        let [Piece::Source(inner)] = edit.pieces[..] else { return };
        let (text, shift) = (self.cx.program.text(inner.file), (inner.start - edit.span.start) as usize);
        let mut lines =
            layout::lines(&text[layout::line_start(text, inner.start as usize)..inner.end as usize]);
        let (Some(first), Some(second)) = (lines.next(), lines.next()) else { return };
        let is_aligned =
            |mark: usize| !first.contains('\t') && first.as_bytes().get(mark) == second.as_bytes().get(mark);
        let indentation = layout::leading_blanks(second).len();
        let hangs =
            first.as_bytes().get(indentation.wrapping_sub(1)).is_some_and(|before| b"[:(".contains(before));
        if !second.contains('\t')
            && (second.find(':').is_some_and(is_aligned)
                || hangs && indentation > layout::leading_blanks(first).len() + 4)
        {
            edit.pieces = vec![Piece::Outdented(inner, " ".repeat(shift))];
        }
    }

    /// Replaces an operation with `parts`, which form an expression that holds together so tightly.
    pub(super) fn rewrite_operation(&mut self, id: OperationId, binding: Binding, mut parts: Vec<Part>) {
        let operation = &self.routine.operations[id];
        self.claim(id);
        self.pinned.insert(operation.node);
        let is_void_arm = |expr: ExprId| {
            self.types.ty(expr).is_void()
                && match self.routine.parents.of(self.routine.with_parens(expr)) {
                    Some(Node::Expr(user)) => matches!(self.tree[user].kind, ExprKind::Conditional { .. }),
                    Some(Node::Stmt(stmt)) => matches!(self.tree[stmt].kind, StmtKind::Return(_)),
                    None => false,
                }
        };
        let range = match operation.expr() {
            Some(expr) if binding < Binding::Unary && is_void_arm(expr) => {
                parts = [vec![Part::text("(void)(")], parts, vec![Part::text(")")]].concat();
                operation.range
            }
            Some(expr) if binding < self.required_binding(expr) => {
                parts = [vec![Part::text("(")], parts, vec![Part::text(")")]].concat();
                operation.range
            }
            Some(_) => operation.range,
            None => {
                parts.push(Part::text(";"));
                self.with_semicolon(operation.range)
            }
        };
        self.replace(range, &parts);
    }

    /// `range` with the `;` that follows a macro, if one does.
    pub(super) fn with_semicolon(&self, range: TokenRange) -> TokenRange {
        let longer = TokenRange { end: range.end + 1, ..range };
        let &[last, next] = self.pen.tokens.slice(range.last().to(longer)) else { return range };
        let (follows, ends_in_macro) = (next.symbol == sym::SEMI, last.origin != next.origin);
        let within = |range: TokenRange| self.pen.spot(range).map(|spot| spot.within);
        if follows
            && ends_in_macro
            && within(longer).is_some()
            && (within(range) == within(longer) || within(range).is_none())
        {
            longer
        } else {
            range
        }
    }

    /// Makes an operation assign nil to `target`.
    pub(super) fn clear(&mut self, id: OperationId, target: Part) {
        let operation = &self.routine.operations[id];
        self.cleared.insert(operation.node, operation.operand);
        self.rewrite_operation(id, Binding::Loose, vec![target, Part::text(" = nil")]);
    }

    /// The tokens of `stmt`, or of the whole pool that it opens.
    fn extent(&self, stmt: StmtId) -> TokenRange {
        self.pools
            .iter()
            .find(|(opener, _)| *opener == stmt)
            .map_or(self.tree[stmt].range, |(_, range)| *range)
    }

    /// What goes between `stmt` and a new statement beside it.
    pub(super) fn separator(&self, stmt: StmtId) -> String {
        let spot = self.pen.spot(self.extent(stmt));
        spot.map_or(" ".to_owned(), |spot| {
            layout::separator(self.cx.program.text(spot.span.file), spot.span.start as usize)
        })
    }

    /// Adds statements before and after `stmt`, with braces if it stands alone under an `if` or a loop.
    pub(super) fn surround(&mut self, stmt: StmtId, before: Vec<Vec<Part>>, after: Vec<Vec<Part>>) {
        let (range, block) = (self.extent(stmt), self.routine.block_of(stmt));
        let separator = Part::Text(if block.is_some() { self.separator(stmt) } else { " ".to_owned() });
        let follows_label = block.is_some_and(|(_, list)| {
            list.windows(2).any(|pair| pair[1] == stmt && self.tree[pair[0]].kind.is_label())
        });
        let mut parts = Vec::new();
        self.declaring.extend((!before.is_empty()).then_some(stmt));
        if follows_label && !before.is_empty() {
            parts.extend([Part::text(";"), separator.clone()]);
        }
        parts.extend(before.into_iter().flat_map(|line| line.into_iter().chain([separator.clone()])));
        parts.push(Part::Itself);
        parts.extend(after.into_iter().flat_map(|line| [separator.clone()].into_iter().chain(line)));
        self.plan.add(self.pen.edit(range, range, Layer::Beside, &parts));
        if block.is_none() {
            self.pinned.insert(stmt.into());
            self.brace(stmt);
        }
    }

    /// Puts braces around `stmt`, on lines of their own if it starts a line in a block.
    pub(super) fn brace(&mut self, stmt: StmtId) {
        if !self.braced.insert(stmt) {
            return;
        }
        let range = self.extent(stmt);
        let mut outcome =
            self.pen.edit(range, range, Layer::Braces, &[Part::text("{ "), Part::Itself, Part::text(" }")]);
        if let Ok(Some(Planned { edit, definition: None, .. })) = &mut outcome {
            let (text, start) = (self.cx.program.text(edit.span.file), edit.span.start as usize);
            if layout::starts_line(text, start) && self.routine.block_of(stmt).is_some() {
                let (indentation, step) =
                    (layout::indentation(text, start), layout::indent_step(text, start));
                edit.pieces = vec![
                    Piece::Text(format!("{{\n{indentation}{step}")),
                    Piece::Indented(edit.span, step),
                    Piece::Text(format!("\n{indentation}}}")),
                ];
            }
        }
        self.plan.add(outcome);
    }

    /// The statement before which `expr` can be evaluated instead, with the same result.
    pub(super) fn hoisting_point(&self, expr: ExprId) -> Option<StmtId> {
        let mut inner = expr;
        for node in self.routine.parents.ancestors(expr) {
            match node {
                Node::Expr(parent) => match self.tree[parent].kind {
                    ExprKind::Conditional { condition: first, .. } | ExprKind::Comma(first, _)
                        if first != inner =>
                    {
                        return None;
                    }
                    ExprKind::Binary(op, first, _) if op.is_test() && first != inner => return None,
                    _ => inner = parent,
                },
                Node::Stmt(stmt) => {
                    let is_for_head = matches!(self.routine.parents.of(stmt), Some(Node::Stmt(outer)) if matches!(self.tree[outer].kind, StmtKind::For { init, .. } if init == Some(stmt)));
                    let runs_once = match &self.tree[stmt].kind {
                        StmtKind::Declaration(declaration) => {
                            self.tree[declaration.decls[0]].init == Some(inner)
                        }
                        kind => matches!(
                            kind,
                            StmtKind::Expr(_)
                                | StmtKind::Return(_)
                                | StmtKind::If { .. }
                                | StmtKind::Switch { .. }
                                | StmtKind::ForIn { .. }
                        ),
                    };
                    let spot = |range: TokenRange| self.pen.spot(range).map(|spot| spot.within);
                    let is_spelled = spot(self.tree[stmt].range)
                        .is_some_and(|within| self.pen.span_within(self.tree[expr].range, within).is_some());
                    return (runs_once && !is_for_head && is_spelled).then_some(stmt);
                }
            }
        }
        None
    }

    /// Moves `expr` into a new local that is declared before `stmt`. Gives the local's name.
    pub(super) fn hoist_into_local(
        &mut self,
        expr: ExprId,
        stmt: StmtId,
        prefix: &str,
        wanted: &str,
    ) -> String {
        let (name, range) = (self.fresh_name(wanted), self.tree[expr].range);
        self.pinned.insert(expr.into());
        let declaration = format!("{prefix}{} = ", self.declare(self.types.ty(expr), &name));
        self.surround(
            stmt,
            vec![vec![Part::Text(declaration), Part::Moved(range), Part::text(";")]],
            Vec::new(),
        );
        self.push(range, self.pen.edit(range, range, Layer::Take, &[Part::text(&name)]));
        name
    }

    /// `NSString *name`
    pub(super) fn declare(&self, ty: &Ty, name: &str) -> String {
        if ty.is_unknown() || ty.to_string() == "instancetype" {
            format!("id {name}")
        } else {
            ty.value().declare(name)
        }
    }

    /// `wanted`, or the like with a number, so that nothing else in the body has the name.
    pub(super) fn fresh_name(&mut self, wanted: &str) -> String {
        let is_taken = |name: &str| {
            let symbol = Symbol::new(name);
            self.names.iter().any(|taken| taken == name)
                || self.pen.tokens.all().iter().any(|token| token.symbol == symbol)
                || self.types.signature().parameters.iter().any(|parameter| parameter.name == Some(symbol))
        };
        let mut candidates =
            std::iter::once(wanted.to_owned()).chain((2..).map(|number| format!("{wanted}{number}")));
        let name = candidates.find(|name| !is_taken(name)).unwrap_or_default();
        self.names.push(name.clone());
        name
    }

    /// The statements after `stmt` in its block.
    pub(super) fn following(&self, stmt: StmtId) -> &'a [StmtId] {
        let list = self.routine.block_of(stmt).map_or(&[][..], |(_, list)| list);
        let start = self.tree[stmt].range.start;
        &list[list.partition_point(|&each| self.tree[each].range.start <= start)..]
    }

    /// Whether any expression in `node` passes `test`.
    pub(super) fn any_expr(&self, node: impl Into<Node>, mut test: impl FnMut(ExprId) -> bool) -> bool {
        self.tree.any(node, |node| matches!(node, Node::Expr(expr) if test(expr)))
    }

    /// Whether CoreFoundation's bridging functions can be called here.
    pub(super) fn has_bridging_functions(&self) -> bool {
        let env = self.routine.env();
        env.declares(Symbol::new("CFBridgingRelease"))
            && (env.is_complete() || !self.cx.program.is_for_gnustep(self.routine.source))
    }
}

/// `weak` and `name` make `weakName`.
pub(super) fn camel_case(prefix: &str, name: &str) -> String {
    let (first, rest) = name.split_at(name.ceil_char_boundary(1));
    format!("{prefix}{}{rest}", first.to_uppercase())
}
