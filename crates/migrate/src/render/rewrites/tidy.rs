//! # Tidying
//!
//! What a removed retain or release leaves without effect goes with it: an assignment of a variable
//! to itself, an emptied `if`, loop or `@finally`, a local that nothing uses. Comments stay.
//!
//! ```objc
//! void show(NSString *given, NSString *fallback) {
//!     NSString *text = [given copy];
//!     NSString *old = [fallback retain];
//!     text = [[text retain] autorelease];
//!     if (old != nil) {
//!         // Not needed after all.
//!         [old release];
//!     }
//!     if (!text)
//!         [text release];
//!     else
//!         NSLog(@"%@", [text autorelease]);
//! }
//! ```
//!
//! ```objc
//! void show(NSString *given, NSString *fallback) {
//!     NSString *text = [given copy];
//!     // Not needed after all.
//!     if (text)
//!         NSLog(@"%@", text);
//! }
//! ```

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, UnaryOp};

use crate::decide::table::{Target, Treatment};
use crate::read::{Action, OperationId, Spot, layout};
use crate::render::edit::{Edit, Layer, Piece};
use crate::render::editor::{Binding, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    if let Some(root) = editor.routine.body.root() {
        Tidy { editor }.reduce(root);
    }
}

struct Tidy<'e, 'a> {
    editor: &'e mut Editor<'a>,
}

impl Tidy<'_, '_> {
    /// Tidies inside a statement that stays.
    fn reduce(&mut self, stmt: StmtId) {
        let tree = self.editor.tree;
        if !self.editor.remains.is_touched(stmt) || self.editor.remains.is_consumed(stmt) {
            return;
        }
        if let Some(operation) = self.editor.routine.operations.at(stmt) {
            if self.editor.remains.is_dropped(stmt) {
                let range = self.editor.writer.with_semicolon(operation.range);
                self.editor.replace(
                    range,
                    &[Part::text("(void)"), Part::Code(tree[operation.operand].range), Part::text(";")],
                );
            }
            return;
        }
        match tree[stmt].kind {
            StmtKind::Compound(ref list) | StmtKind::Labeled(ref list) => self.reduce_list(list),
            StmtKind::If { condition, then, otherwise } => self.reduce_if(stmt, condition, then, otherwise),
            StmtKind::Try { body, ref catches, finally: Some(finally) }
                if self.editor.remains.is_gone(finally) =>
            {
                self.reduce(body);
                catches.iter().for_each(|catch| self.reduce(catch.body));
                let last = catches.last().map_or(body, |catch| catch.body);
                self.cut_tail(tree[last].range, tree[finally].range);
                if catches.is_empty() {
                    self.unwrap_block(TokenRange { end: tree[body].range.end, ..tree[stmt].range }, body);
                }
            }
            _ => tree.children(stmt, |child| match child {
                Node::Expr(expr) => self.reduce_expr(expr),
                Node::Stmt(inner) => self.reduce_governed(inner),
            }),
        }
    }

    /// A statement that must stay in some form, as the grammar wants one there.
    fn reduce_governed(&mut self, stmt: StmtId) {
        let has_braces = matches!(self.editor.tree[stmt].kind, StmtKind::Compound(_))
            && !self.editor.routine.operations.covers(stmt);
        if !has_braces && self.editor.remains.is_gone(stmt) {
            self.remove(self.editor.tree[stmt].range, Some("{}"));
        } else {
            self.reduce(stmt);
        }
    }

    fn reduce_list(&mut self, list: &[StmtId]) {
        let tree = self.editor.tree;
        let (mut index, mut run_end) = (0, 0);
        while let Some(&stmt) = list.get(index) {
            if !self.editor.remains.is_gone(stmt) {
                self.reduce(stmt);
                index += 1;
                continue;
            }
            // A macro may stand for several statements, which go together or inside it.
            run_end = run_end.max(index);
            run_end += list[run_end..]
                .iter()
                .take_while(|&&next| self.editor.remains.is_gone(next) || self.editor.remains.is_filler(next))
                .count();
            let run = run_end - index;
            let range = |length: usize| tree[stmt].range.to(tree[list[index + length - 1]].range);
            let length = (1..=run.min(16))
                .find(|&length| {
                    self.editor.writer.spot(range(length)).is_some_and(|spot| !spot.is_in_macro())
                })
                .unwrap_or(1);
            let is_labeled = index > 0 && tree[list[index - 1]].kind.is_label();
            let needs_statement = list.get(index + run).is_none_or(|next| {
                matches!(tree[*next].kind, StmtKind::Declaration(_)) || self.editor.remains.is_consumed(*next)
            });
            self.remove(range(length), (is_labeled && needs_statement).then_some(";"));
            index += length;
        }
    }

    fn remove(&mut self, range: TokenRange, placeholder: Option<&str>) {
        let (writer, range) = (self.editor.writer, self.editor.writer.with_semicolon(range));
        let outcome = match (writer.spot(range), placeholder) {
            (Some(spot), None) => writer.commit(spot, Edit::remove(spot.span)),
            (Some(spot), Some(text)) => {
                writer.commit(spot, Edit { layer: Layer::Remove, ..Edit::replace(spot.span, text) })
            }
            (None, _) => writer.unspellable(range),
        };
        self.editor.plan.add(outcome);
        self.editor.removed.push(range);
    }

    /// Removes the text from the end of `kept` to the end of `last`.
    fn cut_tail(&mut self, kept: TokenRange, last: TokenRange) {
        let writer = self.editor.writer;
        let whole = writer.spot(kept.to(self.editor.writer.with_semicolon(last)));
        let Some((whole, kept_span)) =
            whole.and_then(|whole| Some((whole, writer.span_within(kept, whole.within)?)))
        else {
            return self.remove(last, Some("{}"));
        };
        let text = writer.program.text(whole.span.file);
        let next = writer
            .span_within(TokenRange::at(kept.end), whole.within)
            .map_or(kept_span.end, |next| next.start);
        let start = if layout::starts_line(text, next as usize) { next } else { kept_span.end };
        let span = Span { start, ..whole.span };
        self.editor.plan.add(writer.commit(Spot { span, ..whole }, Edit::remove(span)));
        self.editor.removed.push(TokenRange { start: kept.end, end: last.end });
    }

    /// Replaces `range`, which ends with the block `body`, by the block's statements.
    fn unwrap_block(&mut self, range: TokenRange, body: StmtId) {
        let (writer, tree) = (self.editor.writer, self.editor.tree);
        let StmtKind::Compound(list) = &tree[body].kind else { return };
        let whole = self.editor.routine.parents.of(body).and_then(|whole| {
            if let Node::Stmt(whole) = whole { self.editor.routine.block_of(whole) } else { None }
        });
        let declares = list.iter().any(|&inner| matches!(tree[inner].kind, StmtKind::Declaration(_)));
        let spot = writer.spot(range).filter(|spot| !declares && whole.is_some() && !spot.is_in_macro());
        let Some((spot, braces)) =
            spot.and_then(|spot| Some((spot, writer.span_within(tree[body].range, spot.within)?)))
        else {
            return self.editor.replace(range, &[Part::Code(tree[body].range)]);
        };
        let text = writer.program.text(braces.file);
        let inside = &text[braces.start as usize + 1..braces.end as usize - 1];
        let start = braces.end as usize - 1 - inside.trim_start().len();
        let inner = Span::new(braces.file, start..start + inside.trim().len());
        let step = layout::indentation(text, start)
            .strip_prefix(layout::indentation(text, spot.span.start as usize))
            .unwrap_or_default();
        let pieces = vec![if step.is_empty() {
            Piece::Source(inner)
        } else {
            Piece::Outdented(inner, step.to_owned())
        }];
        self.editor.plan.add(writer.commit(spot, Edit { span: spot.span, layer: Layer::Replace, pieces }));
    }

    fn reduce_if(&mut self, stmt: StmtId, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
        let (tree, whole) = (self.editor.tree, self.editor.tree[stmt].range);
        let is_plain = !self.editor.remains.has_directive(whole);
        let (then_gone, else_gone) = (
            is_plain && self.editor.remains.is_gone(then),
            is_plain && otherwise.is_some_and(|otherwise| self.editor.remains.is_gone(otherwise)),
        );
        // Without an `else` of its own, it would take that of the `if` around it.
        let next = self.editor.writer.tokens.all().get(whole.end as usize);
        let needs_else = next.is_some_and(|next| next.symbol == sym::ELSE);
        self.reduce_expr(condition);
        match otherwise.filter(|_| !else_gone || needs_else && !then_gone) {
            None if then_gone => {
                let mut effect = tree.without_parens(condition);
                while let ExprKind::Unary(UnaryOp::Not, inner) = tree[effect].kind {
                    effect = tree.without_parens(inner);
                }
                let is_statement = matches!(
                    tree[effect].kind,
                    ExprKind::Call { .. } | ExprKind::Message { .. } | ExprKind::Assign { .. }
                );
                let (open, close) = if is_statement { ("", ";") } else { ("(void)(", ");") };
                self.editor.replace(
                    self.editor.writer.with_semicolon(whole),
                    &[Part::text(open), Part::Code(tree[effect].range), Part::text(close)],
                );
                self.editor.removed.push(TokenRange { start: tree[then].range.start, end: whole.end });
            }
            None if otherwise.is_none() && is_plain && self.is_guarded_clear(stmt, condition, then) => {}
            None => {
                self.reduce_governed(then);
                otherwise.inspect(|&otherwise| self.cut_tail(tree[then].range, tree[otherwise].range));
            }
            Some(otherwise) if then_gone && !needs_else && self.negate(condition, then, otherwise) => {
                self.reduce(otherwise)
            }
            Some(otherwise) => [then, otherwise].into_iter().for_each(|branch| self.reduce_governed(branch)),
        }
    }

    fn cleared_operand(&self, id: OperationId) -> Option<ExprId> {
        let (routine, operation) = (self.editor.routine, &self.editor.routine.operations[id]);
        let is_operand = |target: &Target| match *target {
            Target::Expr(expr) => routine.same_text(expr, operation.operand),
            Target::Name(name) => {
                routine.variable(operation.operand).is_none_or(|own| routine.variable_name(own) == name)
            }
        };
        let clears_it = match &self.editor.body.treatments[id] {
            Treatment::Cleared(targets) => matches!(&targets[..], [only] if is_operand(only)),
            Treatment::Assigned => operation.action == Action::Clear,
            _ => false,
        };
        clears_it.then_some(operation.operand)
    }

    /// What `node` sets to nil, if it does nothing else.
    fn only_clears(&self, node: Node) -> Option<ExprId> {
        let tree = self.editor.tree;
        let expr = match (node, self.editor.routine.operations.id_at(node)) {
            (_, Some(id)) => return self.cleared_operand(id),
            (Node::Stmt(stmt), _) if let StmtKind::Expr(expr) = tree[stmt].kind => {
                return self.only_clears(expr.into());
            }
            (Node::Stmt(_), _) => return None,
            (Node::Expr(expr), _) => expr,
        };
        match tree[expr].kind {
            ExprKind::Assign { op: None, target, value }
                if tree.is_null(value) && self.editor.types.send(target).is_none() =>
            {
                Some(target)
            }
            ExprKind::Comma(first, second) if self.editor.remains.is_inert(first) => {
                self.only_clears(second.into())
            }
            ExprKind::Paren(inner) => self.only_clears(inner.into()),
            _ => None,
        }
    }

    /// `if (x) x = nil;` is `x = nil;`.
    fn is_guarded_clear(&mut self, stmt: StmtId, condition: ExprId, then: StmtId) -> bool {
        let (routine, tree) = (self.editor.routine, self.editor.tree);
        let tested = match tree[tree.without_parens(condition)].kind {
            ExprKind::Binary(BinaryOp::NotEqual, left, right)
                if tree.is_null(left) || tree.is_null(right) =>
            {
                if tree.is_null(left) {
                    right
                } else {
                    left
                }
            }
            _ => condition,
        };
        let list = match &tree[then].kind {
            StmtKind::Compound(list) if !routine.operations.covers(then) => &list[..],
            _ => std::slice::from_ref(&then),
        };
        let [only] = list
            .iter()
            .copied()
            .filter(|&inner| !self.editor.remains.is_gone(inner) && !self.editor.remains.is_filler(inner))
            .collect::<Vec<_>>()[..]
        else {
            return false;
        };
        let writer = self.editor.writer;
        let has_comments = writer
            .spot(tree[stmt].range)
            .is_none_or(|spot| !layout::comments(writer.program.spelling(spot.span)).is_empty());
        let is_it = self.only_clears(only.into()).is_some_and(|target| routine.same_text(target, tested))
            && self.editor.remains.is_inert(tested)
            && !has_comments;
        let (whole, kept) = (
            self.editor.writer.with_semicolon(tree[stmt].range),
            self.editor.writer.with_semicolon(tree[only].range),
        );
        let is_spelled =
            writer.spot(whole).is_some_and(|spot| writer.span_within(kept, spot.within).is_some());
        if is_it && is_spelled {
            self.reduce(only);
            self.editor.replace(whole, &[Part::Code(kept)]);
        }
        is_it && is_spelled
    }

    /// `if (c) {} else B` is `if (!c) B`.
    fn negate(&mut self, condition: ExprId, then: StmtId, otherwise: StmtId) -> bool {
        let (writer, tree) = (self.editor.writer, self.editor.tree);
        let (close, keyword) =
            (TokenRange::at(tree[condition].range.end), TokenRange::at(tree[otherwise].range.start - 1));
        let Some(gap) = writer
            .spot(close.to(keyword))
            .filter(|gap| layout::comments(writer.program.spelling(gap.span)).is_empty())
        else {
            return false;
        };
        if matches!(tree[otherwise].kind, StmtKind::If { .. }) {
            return false;
        }
        let range = tree[condition].range;
        match tree[condition].kind {
            ExprKind::Unary(UnaryOp::Not, inner) => {
                self.editor.replace(range, &[Part::Code(tree[self.editor.bare(inner, Binding::Loose)].range)])
            }
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, _) => {
                self.editor.replace(
                    TokenRange::at(tree[left].range.end),
                    &[Part::text(if op == BinaryOp::Equal { "!=" } else { "==" })],
                );
            }
            _ if self.editor.binding(condition) < Binding::Unary => {
                self.editor.wrap(condition, range, "!(", ")")
            }
            _ => self.editor.wrap(condition, range, "!", ""),
        }
        self.editor.plan.add(writer.commit(gap, Edit::replace(gap.span, ")")));
        self.editor.removed.push(tree[then].range);
        true
    }

    /// Tidies inside an expression that stays.
    fn reduce_expr(&mut self, expr: ExprId) {
        let (routine, tree, range) = (self.editor.routine, self.editor.tree, self.editor.tree[expr].range);
        if !self.editor.remains.is_touched(expr) {
            return;
        }
        let is_void = |this: &Self, side: ExprId| {
            this.editor.remains.is_touched(side)
                && this.editor.remains.is_inert(side)
                && routine.is_discarded(side)
        };
        match (&tree[expr].kind, routine.operations.at(expr)) {
            _ if is_void(self, expr) => self.editor.replace(range, &[Part::text("(void)0")]),
            (_, Some(operation))
                if self.editor.remains.is_dropped(expr)
                    && !self.editor.remains.is_pinned(expr)
                    && routine.is_discarded(expr) =>
            {
                let operand = tree.without_casts(self.editor.effective(operation.operand));
                let warns =
                    self.editor.types.send(operand).is_none_or(|send| send.family == Some(Family::Init))
                        && !matches!(tree[operand].kind, ExprKind::Call { .. } | ExprKind::Assign { .. });
                if !operation.passes_through() {
                    self.editor.replace(range, &[Part::Code(tree[operand].range)]);
                }
                if warns {
                    self.editor.cast(expr, range, "void");
                }
                self.reduce_expr(operation.operand);
            }
            (_, Some(operation)) => self.reduce_expr(operation.operand),
            (&ExprKind::Comma(first, second), _) if is_void(self, first) || is_void(self, second) => {
                let (kept, gone) = if is_void(self, first) { (second, first) } else { (first, second) };
                self.editor.replace(range, &[Part::Code(tree[kept].range)]);
                self.editor.removed.push(tree[gone].range);
                self.reduce_expr(kept);
            }
            _ => tree.children(expr, |child| match child {
                Node::Expr(inner) => self.reduce_expr(inner),
                Node::Stmt(inner) => self.reduce(inner),
            }),
        }
    }
}
