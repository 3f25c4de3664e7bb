//! What the rewrites of one body share: its decisions, and ways to add edits.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{Inference, Resolution, Ty};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, Tree, UnaryOp};

use super::edit::{Layer, Piece};
use super::plan::{Outcome, Plan, Planned};
use super::remains::Remains;
use super::writer::{Part, Writer};
use crate::decide::table::{Body, Region, Target, Treatment};
use crate::read::{Operation, OperationId, Program, Routine, Speller, Spot, layout};

pub(super) struct Editor<'a> {
    pub(super) program: &'a Program,
    pub(super) body: &'a Body,
    pub(super) routine: &'a Routine,
    pub(super) tree: &'a Tree,
    pub(super) types: &'a Inference,
    pub(super) writer: Writer<'a>,
    pub(super) remains: Remains<'a>,
    // The rest is for the rewrites to add to, and not to read.
    pub(super) plan: Plan,
    /// Edits with the tokens that they change. Those inside a removed statement are dropped.
    pending: Vec<(TokenRange, Outcome)>,
    pub(super) removed: Vec<TokenRange>,
    pub(super) neighbours: Vec<Neighbours>,
    /// Statements whose `case` needs braces.
    pub(super) in_cases: Vec<StmtId>,
}

/// New statements around an old one.
pub(super) struct Neighbours {
    pub(super) stmt: StmtId,
    pub(super) distance: Distance,
    pub(super) before: Vec<Vec<Part>>,
    pub(super) after: Vec<Vec<Part>>,
    /// They, or the statement itself, declare a local.
    pub(super) declares: bool,
}

/// Orders the neighbours of one statement, from the farthest to the nearest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Distance {
    Hoisted,
    Entry,
    Carrier,
    Container,
    Nil,
    BlockVariable,
    Keeper,
    Writeback,
    /// A part of the statement that moves out of it: where that ends, and its length.
    Moved(u32, u32),
}

impl Distance {
    pub(super) fn moved(range: TokenRange) -> Self {
        Self::Moved(range.end, range.end - range.start)
    }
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
    pub(super) fn new(program: &'a Program, body: &'a Body) -> Self {
        let routine = &program.routines[body.id];
        let speller = Speller::of(program, routine);
        Self {
            program,
            body,
            routine,
            tree: routine.tree(),
            types: routine.types(),
            writer: Writer(speller),
            remains: Remains::new(speller, routine, body),
            plan: Plan::default(),
            pending: Vec::new(),
            removed: Vec::new(),
            neighbours: Vec::new(),
            in_cases: Vec::new(),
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

    pub(super) fn push(&mut self, range: TokenRange, outcome: Outcome) {
        self.pending.push((range, outcome));
    }

    pub(super) fn replace(&mut self, range: TokenRange, parts: &[Part]) {
        self.push(range, self.writer.edit(range, range, Layer::Replace, parts));
    }

    /// Wraps `expr` in the text that spells `cause`.
    pub(super) fn wrap(&mut self, expr: ExprId, cause: TokenRange, before: &str, after: &str) {
        let range = self.tree[expr].range;
        self.push(
            range,
            self.writer.edit(
                range,
                cause,
                Layer::Wrap,
                &[Part::text(before), Part::Itself, Part::text(after)],
            ),
        );
    }

    /// Puts a cast in front of `expr`.
    pub(super) fn cast(&mut self, expr: ExprId, cause: TokenRange, cast: &str) {
        let (open, close) = if self.binding(expr) < Binding::Unary { ("(", ")") } else { ("", "") };
        self.wrap(expr, cause, &format!("({cast}){open}"), close);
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
                if !self.routine.operations.covers(operand)
                    && self.loosest_binding(inner) >= needed
                    && self.shares_text(operand, inner) =>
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
        let spot = |expr: ExprId| self.writer.spot(self.tree[expr].range);
        spot(outer).zip(spot(inner)).is_some_and(|(outer, inner)| {
            outer.within == inner.within && !outer.is_in_macro() && outer.span != inner.span
        })
    }

    /// Replaces an operation with `parts`, which form an expression that holds together so tightly.
    pub(super) fn rewrite_operation(&mut self, id: OperationId, binding: Binding, mut parts: Vec<Part>) {
        let operation = &self.routine.operations[id];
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
                self.writer.with_semicolon(operation.range)
            }
        };
        self.replace(range, &parts);
    }

    /// `NSString *name`
    pub(super) fn declare(&self, ty: &Ty, name: &str) -> String {
        if ty.is_unknown() || ty.to_string() == "instancetype" {
            format!("id {name}")
        } else {
            ty.value().declare(name)
        }
    }

    /// Whether CoreFoundation's bridging functions can be called here.
    pub(super) fn has_bridging_functions(&self) -> bool {
        let env = self.routine.env();
        env.declares(Symbol::new("CFBridgingRelease"))
            && (env.is_complete() || !self.program.is_for_gnustep())
    }

    pub(super) fn operations(
        &self,
    ) -> impl Iterator<Item = (OperationId, &'a Operation, &'a Treatment)> + use<'a> {
        self.routine
            .operations
            .iter()
            .zip(&self.body.treatments)
            .map(|((id, each), treatment)| (id, each, treatment))
    }

    /// Wraps `expr` in the text that spells it.
    pub(super) fn wrap_in(&mut self, layer: Layer, expr: ExprId, before: &str, after: &str) {
        let (range, parts) = (self.tree[expr].range, [Part::text(before), Part::Itself, Part::text(after)]);
        self.push(range, self.writer.edit(range, range, layer, &parts));
    }

    /// Leaves `parts` in the place of tokens that move elsewhere.
    pub(super) fn take(&mut self, range: TokenRange, parts: &[Part]) {
        self.push(range, self.writer.edit(range, range, Layer::Take, parts));
    }

    /// What an expression will be once the operations around it are gone.
    pub(super) fn effective(&self, expr: ExprId) -> ExprId {
        match self.routine.operations.at(expr) {
            Some(operation) if self.remains.is_dropped(expr) && operation.passes_through() => {
                self.effective(self.bare(operation.operand, self.required_binding(expr)))
            }
            _ => expr,
        }
    }

    /// The text of an operand, where `super` cannot stand.
    pub(super) fn operand(&self, expr: ExprId) -> Part {
        match self.types.resolution(expr) {
            Resolution::Super => Part::text("self"),
            _ => Part::Code(self.tree[expr].range),
        }
    }

    /// `a = nil, b = nil`. A variable that is `released` there is spelled as it was, which suits a macro.
    pub(super) fn clearing(&self, targets: &[Target], released: Option<ExprId>) -> Vec<Part> {
        let named = |name: Symbol| {
            released.filter(|&expr| {
                self.routine.variable(expr).is_some_and(|own| self.routine.variable_name(own) == name)
            })
        };
        let spell = |target: &Target| match *target {
            Target::Expr(expr) => Part::Code(self.tree[expr].range),
            Target::Name(name) => named(name).map_or(Part::text(name.as_str()), |expr| {
                Part::Code(self.tree[self.tree.without_casts(expr)].range)
            }),
        };
        targets
            .iter()
            .flat_map(|target| [Part::text(", "), spell(target), Part::text(" = nil")])
            .skip(1)
            .collect()
    }

    pub(super) fn type_name(&self, ty: &Ty) -> String {
        self.declare(ty, "").trim_end().to_owned()
    }

    /// The pool that `stmt` opens, if it opens one.
    pub(super) fn region(&self, stmt: StmtId) -> Option<&'a Region> {
        self.body.regions.iter().find(|region| region.opener == stmt)
    }

    /// The text of a pool. A comment at the end of its last line belongs inside.
    pub(super) fn region_spot(&self, region: &Region) -> Option<Spot> {
        let mut spot = self.writer.spot(region.range)?;
        if !region.ends_with_drain && !self.is_one_line(spot) {
            spot.span.end =
                layout::past_trailing_comment(self.program.text(spot.span.file), spot.span.end as usize)
                    as u32;
        }
        Some(spot)
    }

    pub(super) fn is_one_line(&self, spot: Spot) -> bool {
        spot.is_in_macro()
            || layout::line_end(self.program.text(spot.span.file), spot.span.start as usize)
                >= spot.span.end as usize
    }

    /// The tokens of `stmt`, or of the whole pool that it opens.
    pub(super) fn extent(&self, stmt: StmtId) -> TokenRange {
        self.region(stmt)
            .map_or_else(|| self.writer.with_semicolon(self.tree[stmt].range), |region| region.range)
    }

    /// What goes between `stmt` and a new statement beside it.
    pub(super) fn separator(&self, stmt: StmtId) -> String {
        let spot = self.writer.spot(self.extent(stmt));
        spot.map_or(" ".to_owned(), |spot| {
            layout::separator(self.program.text(spot.span.file), spot.span.start as usize)
        })
    }

    /// Adds statements before and after `stmt`.
    pub(super) fn surround(
        &mut self,
        stmt: StmtId,
        distance: Distance,
        before: Vec<Vec<Part>>,
        after: Vec<Vec<Part>>,
    ) {
        let declares = !matches!(distance, Distance::Nil | Distance::Container | Distance::Entry);
        self.neighbours.push(Neighbours { stmt, distance, before, after, declares });
    }

    /// Puts braces around `stmt`, on lines of their own if it starts a line in a block.
    pub(super) fn brace(&mut self, stmt: StmtId, layer: Layer) {
        let range = self.extent(stmt);
        let mut outcome =
            self.writer.edit(range, range, layer, &[Part::text("{ "), Part::Itself, Part::text(" }")]);
        if let Ok(Some(Planned { edit, definition: None, .. })) = &mut outcome {
            let (text, start) = (self.program.text(edit.span.file), edit.span.start as usize);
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
        self.push(range, outcome);
    }
}
