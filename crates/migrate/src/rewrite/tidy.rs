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
use objc_arc_frontend::sema::{MethodSource, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{
    BinaryOp, DeclId, ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange, UnaryOp,
};
use rustc_hash::FxHashSet;

use super::cxx;
use super::editor::{Binding, Editor};
use super::pen::{Part, Spot};
use super::reads::is_dead_after;
use crate::edit::{Edit, Layer, Piece, layout};
use crate::ownership::{Location, Operation, OperationId, cocoa};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let Some(root) = editor.routine.body.root() else { return };
    let mut tidy = Tidy { touched: FxHashSet::default(), pinned: FxHashSet::default(), editor };
    tidy.mark();
    tidy.drop_unused_locals();
    tidy.reduce(root);
}

struct Tidy<'e, 'a> {
    editor: &'e mut Editor<'a>,
    /// What holds something that was dropped or cleared. Nothing else is ever tidied.
    touched: FxHashSet<Node>,
    pinned: FxHashSet<Node>,
}

impl Tidy<'_, '_> {
    fn mark(&mut self) {
        let (editor, parents) = (&self.editor, &self.editor.routine.parents);
        for (nodes, marks) in [
            (editor.dropped.iter().chain(editor.cleared.keys()).collect::<Vec<_>>(), &mut self.touched),
            (editor.pinned.iter().collect(), &mut self.pinned),
        ] {
            for &node in nodes {
                _ = std::iter::once(node).chain(parents.ancestors(node)).all(|outer| marks.insert(outer));
            }
        }
    }

    fn is_dropped(&self, node: impl Into<Node>) -> bool {
        self.editor.dropped.contains(&node.into())
    }

    /// Whether evaluating `expr` will have no effect.
    fn is_inert(&self, expr: ExprId) -> bool {
        let (editor, tree) = (&self.editor, self.editor.tree);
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
        match (&tree[expr].kind, editor.routine.operations.at(expr)) {
            _ if self.pinned.contains(&expr.into()) => false,
            (_, Some(operation)) => self.is_dropped(expr) && self.is_inert(operation.operand),
            _ if self.is_dropped(expr) => true,
            _ if let Some(is_query) = cxx::is_query(editor, expr) => is_query && children(),
            (&ExprKind::Assign { op: None, target, value }, _) => {
                let value = tree.without_parens(editor.effective(tree.without_parens(value)));
                self.touched.contains(&expr.into())
                    && editor.routine.same_text(target, value)
                    && editor.types.send(value).is_none()
                    && self.is_inert(value)
            }
            (ExprKind::Assign { .. } | ExprKind::Call { .. } | ExprKind::VaArg { .. }, _) => false,
            (ExprKind::Unary(op, _), _) if op.modifies_operand() => false,
            (ExprKind::Block { .. }, _) => true,
            _ => editor.types.send(expr).is_none_or(|_| self.is_query(expr)) && children(),
        }
    }

    fn is_query(&self, expr: ExprId) -> bool {
        let editor = &self.editor;
        let Some(send) = editor.types.send(expr) else { return false };
        let is_getter = matches!(editor.tree[expr].kind, ExprKind::Member { .. } | ExprKind::Index { .. })
            || send.method.as_ref().is_some_and(|method| matches!(method.source, MethodSource::Getter(_)));
        let is_written = editor
            .graph
            .call_at(expr)
            .is_some_and(|call| !editor.cx.knowledge.callees.of(editor.id, call).is_empty());
        send.family.is_none()
            && (editor.routine.storage(expr).is_some() && !send.selector.as_str().contains(':')
                || !is_written && (is_getter || cocoa::is_query(send.selector.as_str())))
    }

    /// Whether `stmt` holds something that was dropped, and nothing that has an effect.
    fn is_gone(&self, stmt: StmtId) -> bool {
        let (editor, tree) = (&self.editor, self.editor.tree);
        let operation = editor.routine.operations.at(stmt);
        if self.pinned.contains(&stmt.into()) || editor.consumed.contains(&stmt) {
            return false;
        }
        if self.is_dropped(stmt) {
            return operation.is_none_or(|operation| self.is_inert(operation.operand));
        }
        let is_void = |inner: StmtId| self.is_gone(inner) || self.is_filler(inner);
        self.touched.contains(&stmt.into())
            && match tree[stmt].kind {
                StmtKind::Expr(expr) => self.is_inert(expr) && editor.routine.is_discarded(expr),
                StmtKind::Compound(ref list) => list.iter().all(|&inner| is_void(inner)),
                StmtKind::If { condition, then, otherwise } => {
                    self.is_inert(condition) && is_void(then) && otherwise.is_none_or(is_void)
                }
                StmtKind::DoWhile { body, condition } => tree.is_null(condition) && is_void(body),
                StmtKind::ForIn { element, collection: head, body } => {
                    matches!(tree[element].kind, StmtKind::Declaration(_))
                        && self.is_inert(head)
                        && is_void(body)
                }
                StmtKind::Synchronized { object, body } => self.is_inert(object) && is_void(body),
                StmtKind::For { init: Some(init), condition: Some(condition), step: Some(step), body } => {
                    is_void(body) && self.is_inert(condition) && self.only_counts(stmt, init, step)
                }
                _ => false,
            }
            && !self.has_directive(tree[stmt].range)
    }

    /// An empty statement, or a later statement of a macro that was dropped as a whole.
    fn is_filler(&self, stmt: StmtId) -> bool {
        let operations = &self.editor.routine.operations;
        let is_part = |(_, operation): (OperationId, &Operation)| {
            self.is_dropped(operation.node) && operation.range.contains(self.editor.tree[stmt].range.first())
        };
        self.editor.tree[stmt].kind == StmtKind::Empty
            || operations.covers(stmt) && operations.at(stmt).is_none() && operations.iter().any(is_part)
    }

    fn has_directive(&self, range: TokenRange) -> bool {
        self.editor
            .pen
            .spot(range)
            .is_some_and(|spot| layout::has_directive(self.editor.cx.program.spelling(spot.span)))
    }

    /// Whether a loop's head changes only a counter that nothing reads afterwards.
    fn only_counts(&self, whole: StmtId, init: StmtId, step: ExprId) -> bool {
        let (routine, tree) = (self.editor.routine, self.editor.tree);
        let (ExprKind::Unary(_, counter) | ExprKind::Assign { target: counter, .. }) = tree[step].kind else {
            return false;
        };
        let Some(Location::Variable(variable @ Variable::Local(_))) = routine.location(counter) else {
            return false;
        };
        let start = match &tree[init].kind {
            StmtKind::Declaration(declaration) if declaration.decls.len() == 1 => {
                tree[declaration.decls[0]].init
            }
            StmtKind::Expr(assignment)
                if let ExprKind::Assign { target, value, .. } = tree[*assignment].kind
                    && routine.variable(target) == Some(variable) =>
            {
                Some(value)
            }
            _ => None,
        };
        let is_plain_step =
            !matches!(tree[step].kind, ExprKind::Assign { value, .. } if !self.is_inert(value));
        start.is_some_and(|start| self.is_inert(start))
            && is_plain_step
            && is_dead_after(self.editor, variable, whole.into())
    }

    /// Drops the declarations of locals that were used only in what is gone.
    fn drop_unused_locals(&mut self) {
        let (routine, tree) = (self.editor.routine, self.editor.tree);
        for stmt in tree.stmt_ids().collect::<Vec<_>>().into_iter().rev() {
            let StmtKind::Declaration(declaration) = &tree[stmt].kind else { continue };
            let is_unused = |&decl: &DeclId| {
                let uses = routine.uses(Variable::Local(decl));
                let vanishes = |name: &ExprId| {
                    routine
                        .parents
                        .ancestors(*name)
                        .any(|outer| matches!(outer, Node::Stmt(outer) if self.is_gone(outer)))
                };
                !uses.is_empty()
                    && !self.editor.qualified.contains(&decl)
                    && !cxx::runs_code(self.editor, decl)
                    && uses.iter().all(|&name| self.is_under_touched(name))
                    && uses.iter().all(vanishes)
                    && tree[decl].init.is_none_or(|init| self.is_inert(init))
            };
            let block = routine.block_of(stmt).filter(|(block, _)| self.touched.contains(&(*block).into()));
            // Another branch of an `#if` may use it.
            if block.is_some_and(|(block, _)| {
                !declaration.decls.is_empty()
                    && declaration.decls.iter().all(is_unused)
                    && !self.has_directive(tree[block].range)
            }) {
                self.editor.dropped.insert(stmt.into());
                self.touched.insert(stmt.into());
            }
        }
    }

    fn is_under_touched(&self, name: ExprId) -> bool {
        self.editor.routine.parents.ancestors(name).take(8).any(|outer| self.touched.contains(&outer))
    }

    /// Tidies inside a statement that stays.
    fn reduce(&mut self, stmt: StmtId) {
        let tree = self.editor.tree;
        if !self.touched.contains(&stmt.into()) || self.editor.consumed.contains(&stmt) {
            return;
        }
        if let Some(operation) = self.editor.routine.operations.at(stmt) {
            if self.is_dropped(stmt) {
                let range = self.editor.with_semicolon(operation.range);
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
            StmtKind::Try { body, ref catches, finally: Some(finally) } if self.is_gone(finally) => {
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
        if !has_braces && self.is_gone(stmt) {
            self.remove(self.editor.tree[stmt].range, Some("{}"));
        } else {
            self.reduce(stmt);
        }
    }

    fn reduce_list(&mut self, list: &[StmtId]) {
        let tree = self.editor.tree;
        let (mut index, mut run_end) = (0, 0);
        while let Some(&stmt) = list.get(index) {
            if !self.is_gone(stmt) {
                self.reduce(stmt);
                index += 1;
                continue;
            }
            // A macro may stand for several statements, which go together or inside it.
            run_end = run_end.max(index);
            run_end += list[run_end..]
                .iter()
                .take_while(|&&next| self.is_gone(next) || self.is_filler(next))
                .count();
            let run = run_end - index;
            let range = |length: usize| tree[stmt].range.to(tree[list[index + length - 1]].range);
            let length = (1..=run.min(16))
                .find(|&length| self.editor.pen.spot(range(length)).is_some_and(|spot| !spot.is_in_macro()))
                .unwrap_or(1);
            let is_labeled = index > 0 && tree[list[index - 1]].kind.is_label();
            let needs_statement = list.get(index + run).is_none_or(|next| {
                matches!(tree[*next].kind, StmtKind::Declaration(_)) || self.editor.consumed.contains(next)
            });
            self.remove(range(length), (is_labeled && needs_statement).then_some(";"));
            index += length;
        }
    }

    fn remove(&mut self, range: TokenRange, placeholder: Option<&str>) {
        let (pen, range) = (self.editor.pen, self.editor.with_semicolon(range));
        let outcome = match (pen.spot(range), placeholder) {
            (Some(spot), None) => pen.commit(spot, Edit::remove(spot.span)),
            (Some(spot), Some(text)) => {
                pen.commit(spot, Edit { layer: Layer::Remove, ..Edit::replace(spot.span, text) })
            }
            (None, _) => pen.unspellable(range),
        };
        self.editor.plan.add(outcome);
        self.editor.removed.push(range);
    }

    /// Removes the text from the end of `kept` to the end of `last`.
    fn cut_tail(&mut self, kept: TokenRange, last: TokenRange) {
        let pen = self.editor.pen;
        let whole = pen.spot(kept.to(self.editor.with_semicolon(last)));
        let Some((whole, kept_span)) =
            whole.and_then(|whole| Some((whole, pen.span_within(kept, whole.within)?)))
        else {
            return self.remove(last, Some("{}"));
        };
        let text = pen.program.text(whole.span.file);
        let next =
            pen.span_within(TokenRange::at(kept.end), whole.within).map_or(kept_span.end, |next| next.start);
        let start = if layout::starts_line(text, next as usize) { next } else { kept_span.end };
        let span = Span { start, ..whole.span };
        self.editor.plan.add(pen.commit(Spot { span, ..whole }, Edit::remove(span)));
        self.editor.removed.push(TokenRange { start: kept.end, end: last.end });
    }

    /// Replaces `range`, which ends with the block `body`, by the block's statements.
    fn unwrap_block(&mut self, range: TokenRange, body: StmtId) {
        let (pen, tree) = (self.editor.pen, self.editor.tree);
        let StmtKind::Compound(list) = &tree[body].kind else { return };
        let whole = self.editor.routine.parents.of(body).and_then(|whole| {
            if let Node::Stmt(whole) = whole { self.editor.routine.block_of(whole) } else { None }
        });
        let declares = list.iter().any(|&inner| matches!(tree[inner].kind, StmtKind::Declaration(_)));
        let spot = pen.spot(range).filter(|spot| !declares && whole.is_some() && !spot.is_in_macro());
        let Some((spot, braces)) =
            spot.and_then(|spot| Some((spot, pen.span_within(tree[body].range, spot.within)?)))
        else {
            return self.editor.replace(range, &[Part::Code(tree[body].range)]);
        };
        let text = pen.program.text(braces.file);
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
        self.editor.plan.add(pen.commit(spot, Edit { span: spot.span, layer: Layer::Replace, pieces }));
    }

    fn reduce_if(&mut self, stmt: StmtId, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
        let (tree, whole) = (self.editor.tree, self.editor.tree[stmt].range);
        let is_plain = !self.has_directive(whole);
        let (then_gone, else_gone) = (
            is_plain && self.is_gone(then),
            is_plain && otherwise.is_some_and(|otherwise| self.is_gone(otherwise)),
        );
        // Without an `else` of its own, it would take that of the `if` around it.
        let next = self.editor.pen.tokens.all().get(whole.end as usize);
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
                    self.editor.with_semicolon(whole),
                    &[Part::text(open), Part::Code(tree[effect].range), Part::text(close)],
                );
                self.editor.removed.push(TokenRange { start: tree[then].range.start, end: whole.end });
                self.editor.emptied.insert(stmt);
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

    /// What `node` sets to nil, if it does nothing else.
    fn only_clears(&self, node: Node) -> Option<ExprId> {
        let tree = self.editor.tree;
        let expr = match (node, self.editor.cleared.get(&node)) {
            (_, Some(&operand)) => return Some(operand),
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
            ExprKind::Comma(first, second) if self.is_inert(first) => self.only_clears(second.into()),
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
            .filter(|&inner| !self.is_gone(inner) && !self.is_filler(inner))
            .collect::<Vec<_>>()[..]
        else {
            return false;
        };
        let pen = self.editor.pen;
        let has_comments = pen
            .spot(tree[stmt].range)
            .is_none_or(|spot| !layout::comments(pen.program.spelling(spot.span)).is_empty());
        let is_it = self.only_clears(only.into()).is_some_and(|target| routine.same_text(target, tested))
            && self.is_inert(tested)
            && !has_comments;
        let (whole, kept) =
            (self.editor.with_semicolon(tree[stmt].range), self.editor.with_semicolon(tree[only].range));
        let is_spelled = pen.spot(whole).is_some_and(|spot| pen.span_within(kept, spot.within).is_some());
        if is_it && is_spelled {
            self.reduce(only);
            self.editor.replace(whole, &[Part::Code(kept)]);
        }
        is_it && is_spelled
    }

    /// `if (c) {} else B` is `if (!c) B`.
    fn negate(&mut self, condition: ExprId, then: StmtId, otherwise: StmtId) -> bool {
        let (pen, tree) = (self.editor.pen, self.editor.tree);
        let (close, keyword) =
            (TokenRange::at(tree[condition].range.end), TokenRange::at(tree[otherwise].range.start - 1));
        let Some(gap) = pen
            .spot(close.to(keyword))
            .filter(|gap| layout::comments(pen.program.spelling(gap.span)).is_empty())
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
        self.editor.plan.add(pen.commit(gap, Edit::replace(gap.span, ")")));
        self.editor.removed.push(tree[then].range);
        true
    }

    /// Tidies inside an expression that stays.
    fn reduce_expr(&mut self, expr: ExprId) {
        let (routine, tree, range) = (self.editor.routine, self.editor.tree, self.editor.tree[expr].range);
        if !self.touched.contains(&expr.into()) {
            return;
        }
        let is_void = |this: &Self, side: ExprId| {
            this.touched.contains(&side.into()) && this.is_inert(side) && routine.is_discarded(side)
        };
        match (&tree[expr].kind, routine.operations.at(expr)) {
            _ if is_void(self, expr) => self.editor.replace(range, &[Part::text("(void)0")]),
            (_, Some(operation))
                if self.is_dropped(expr)
                    && !self.editor.pinned.contains(&expr.into())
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
