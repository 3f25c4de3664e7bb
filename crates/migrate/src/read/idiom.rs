//! Finds the macros that amount to one memory operation, such as `SAFE_RELEASE(x)` or `ASSIGN(x, y)`.
//!
//! A use is run symbolically, on the path where its arguments are not nil and differ. If all that it
//! did is to retain, release and assign its arguments, the sum of that is its meaning, whatever the
//! macro's name and however it is written.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{
    BinaryOp, DeclId, ExprId, ExprKind, Node, Parents, StmtId, StmtKind, TokenRange, UnaryOp,
};
use objc_arc_frontend::{Body, Expansion, Symbol, sym};
use rustc_hash::FxHashMap;

use super::operations::{Action, Operation, primitive};

/// The operation that the outermost possible macro around `inner` amounts to, with the further
/// statements that it spans.
pub(super) fn around(body: &Body, parents: &Parents, inner: &Operation) -> Option<(Operation, Vec<StmtId>)> {
    if inner.is_cf || matches!(inner.action, Action::Dealloc | Action::Collectable) {
        return None;
    }
    let token = match body.tree()[inner.expr()?].kind {
        ExprKind::Message { keyword, .. } => keyword,
        _ => inner.range.start,
    };
    let trail: Vec<Expansion> = body.tokens().trail(token).collect();
    trail.into_iter().rev().find_map(|expansion| {
        let range = body.tokens().extent(expansion.id, token);
        let nodes = covering(body, parents, inner.node, range)?;
        let mut run = Run {
            body,
            expansion,
            arguments: Vec::new(),
            temporaries: FxHashMap::default(),
            stored: None,
            counts: Vec::new(),
        };
        let mut result = Value::Nothing;
        for &node in &nodes {
            result = run.node(node)?;
        }
        let (action, operand) = run.meaning(result)?;
        let rest =
            nodes[1..].iter().filter_map(|node| if let Node::Stmt(stmt) = node { Some(*stmt) } else { None });
        Some((
            Operation { node: nodes[0], range, action, operand, is_cf: false, idiom: Some(expansion) },
            rest.collect(),
        ))
    })
}

/// The expression, or the neighbouring statements, that the tokens of `range` make up. The `;` of
/// the last statement may follow them.
fn covering(body: &Body, parents: &Parents, inner: Node, range: TokenRange) -> Option<Vec<Node>> {
    let tree = body.tree();
    let closed = body.tokens().slice(TokenRange::at(range.end)).iter().any(|next| next.symbol == sym::SEMI);
    let fits = |node: Node| range.contains(tree.range(node));
    let fits_statement = |node: Node| {
        let own = tree.range(node);
        fits(node) || closed && own.start >= range.start && own.start < range.end && own.end == range.end + 1
    };
    let around = || std::iter::once(inner).chain(parents.ancestors(inner));
    if let Some(expr @ Node::Expr(_)) =
        around().take_while(|&node| fits(node)).last().filter(|&node| tree.range(node) == range)
    {
        return Some(vec![expr]);
    }
    let outermost = around()
        .take_while(|&node| fits_statement(node))
        .last()
        .filter(|node| matches!(node, Node::Stmt(_)))?;
    let mut nodes = Vec::new();
    match parents.of(outermost)? {
        Node::Stmt(block) if matches!(tree[block].kind, StmtKind::Compound(_)) => {
            tree.children(block, |child| nodes.extend(fits_statement(child).then_some(child)));
        }
        _ => nodes.push(outermost),
    }
    (tree.range(*nodes.first()?).start == range.start && tree.range(*nodes.last()?).end >= range.end)
        .then_some(nodes)
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Value {
    /// What an argument, by its index, was before the macro ran.
    Argument(usize),
    Copy(usize, Symbol),
    BlockCopy(usize),
    Nil,
    True,
    Nothing,
}

struct Run<'a> {
    body: &'a Body,
    expansion: Expansion,
    /// Each argument's text, and its first occurrence.
    arguments: Vec<(Span, ExprId)>,
    temporaries: FxHashMap<DeclId, Value>,
    /// The argument that was assigned, and its value now.
    stored: Option<(usize, Value)>,
    counts: Vec<(Action, Value)>,
}

impl Run<'_> {
    fn meaning(&self, result: Value) -> Option<(Action, ExprId)> {
        let has = |action: Action, index: usize| self.counts.contains(&(action, Value::Argument(index)));
        let (action, operand) = match (self.stored, &self.counts[..], result) {
            (None, &[(action, Value::Argument(only))], _) => (action, only),
            (None, [], Value::BlockCopy(only)) => (Action::CopyBlock, only),
            (Some((target, stored)), counts, _) if has(Action::Release, target) => {
                let assign = |value: usize, copy| Action::Assign { value: self.arguments[value].1, copy };
                match (stored, counts.len()) {
                    (Value::Nil, 1) => (Action::Clear, target),
                    (Value::Argument(value), 2) if has(Action::Retain, value) => {
                        (assign(value, None), target)
                    }
                    (Value::Copy(value, selector), 1) => (assign(value, Some(selector)), target),
                    _ => return None,
                }
            }
            _ => return None,
        };
        // Any other argument has decided what it did, as `flag` does in `[(flag ? a : b) release]`.
        let used = 1 + usize::from(matches!(action, Action::Assign { .. }));
        (self.arguments.len() == used).then_some((action, self.arguments[operand].1))
    }

    /// The index of the argument that `expr` is.
    fn argument(&mut self, expr: ExprId) -> Option<usize> {
        let Expansion { call, within, .. } = self.expansion;
        let spellings = self.body.tokens().spellings(self.body.tree()[expr].range);
        let span = spellings
            .iter()
            .rev()
            .find(|each| each.within == within && call.contains(each.span) && each.span != call)?
            .span;
        self.arguments.iter().position(|(known, _)| *known == span).or_else(|| {
            self.arguments.push((span, expr));
            Some(self.arguments.len() - 1)
        })
    }

    fn node(&mut self, node: Node) -> Option<Value> {
        match node {
            Node::Expr(expr) => self.expr(expr),
            Node::Stmt(stmt) => self.stmt(stmt),
        }
    }

    fn stmt(&mut self, stmt: StmtId) -> Option<Value> {
        let tree = self.body.tree();
        match &tree[stmt].kind {
            StmtKind::Empty => Some(Value::Nothing),
            StmtKind::Expr(expr) => self.expr(*expr),
            StmtKind::Compound(list) => list.iter().try_fold(Value::Nothing, |_, &each| self.stmt(each)),
            StmtKind::DoWhile { body, condition } if tree.is_null(*condition) => self.stmt(*body),
            StmtKind::If { condition, then, otherwise: None } if self.expr(*condition)? != Value::Nil => {
                self.stmt(*then)
            }
            StmtKind::Declaration(declaration) => {
                declaration.decls.iter().try_fold(Value::Nothing, |nothing, &decl| {
                    let value = self.expr(tree[decl].init?)?;
                    self.temporaries.insert(decl, value);
                    Some(nothing)
                })
            }
            _ => None,
        }
    }

    fn expr(&mut self, expr: ExprId) -> Option<Value> {
        let tree = self.body.tree();
        if let Some(index) = self.argument(expr) {
            return Some(
                self.stored
                    .filter(|(target, _)| *target == index)
                    .map_or(Value::Argument(index), |(_, now)| now),
            );
        }
        if let Some(operation) = primitive(self.body, expr).filter(|operation| !operation.is_cf) {
            let value = self.expr(operation.operand)?;
            return match (operation.action, value) {
                (Action::CopyBlock, Value::Argument(index)) => Some(Value::BlockCopy(index)),
                (action @ (Action::Retain | Action::Release | Action::Autorelease), _) => {
                    self.counts.push((action, value));
                    Some(value)
                }
                _ => None,
            };
        }
        let truth = |holds: bool| if holds { Value::True } else { Value::Nil };
        match tree[expr].kind {
            _ if tree.is_null(expr) => Some(Value::Nil),
            ExprKind::Paren(inner)
            | ExprKind::Cast { operand: inner, .. }
            | ExprKind::Unary(UnaryOp::Extension, inner) => self.expr(inner),
            ExprKind::Statement(block) => self.stmt(block),
            ExprKind::Comma(first, second) => self.expr(first).and_then(|_| self.expr(second)),
            ExprKind::Name(_) => match self.body.types().variable(expr)? {
                Variable::Local(decl) => self.temporaries.get(&decl).copied(),
                _ => None,
            },
            ExprKind::Unary(UnaryOp::Not, operand) => Some(truth(self.expr(operand)? == Value::Nil)),
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right) => {
                Some(truth((self.expr(left)? == self.expr(right)?) == (op == BinaryOp::Equal)))
            }
            ExprKind::Conditional { condition, then, otherwise } => match self.expr(condition)? {
                Value::Nil => self.expr(otherwise),
                value => then.map_or(Some(value), |then| self.expr(then)),
            },
            ExprKind::Assign { op: None, target, value } => {
                let value = self.expr(value)?;
                let mut layers = std::iter::successors(Some(target), |&each| {
                    if let ExprKind::Paren(inner) = tree[each].kind { Some(inner) } else { None }
                });
                match (
                    layers.find_map(|each| self.argument(each)),
                    self.body.types().variable(tree.without_parens(target)),
                ) {
                    (Some(index), _) if self.stored.is_none_or(|(known, _)| known == index) => {
                        self.stored = Some((index, value))
                    }
                    (None, Some(Variable::Local(decl))) => *self.temporaries.get_mut(&decl)? = value,
                    _ => return None,
                }
                Some(value)
            }
            ExprKind::Message { receiver, selector, .. }
                if matches!(selector.as_str(), "copy" | "mutableCopy") =>
            {
                match self.expr(receiver)? {
                    Value::Argument(index) => Some(Value::Copy(index, selector)),
                    _ => None,
                }
            }
            // Apple's `dispatch_retain` and its relatives check their operand first.
            ExprKind::Call { callee, .. } if matches!(tree[callee].kind, ExprKind::Name(name) if name.as_str().ends_with("_object_validate")) => {
                Some(Value::Nothing)
            }
            _ => None,
        }
    }
}
