//! A program of one file as the frontend reads it, and edits to its text.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::sema::{Env, Ref, Subject, Ty};
use objc_arc_frontend::syntax::{
    ContainerId, ExprId, ExprKind, Node, Parents, StmtKind, TokenRange, UnaryOp,
};
use objc_arc_frontend::{Analysis, Body, Database, Mode, STACK_SIZE, Tokens};
use objc_arc_project::CompileFlags;

pub(super) const MAIN: &str = "main.m";

static FLAGS: LazyLock<Arc<CompileFlags>> = LazyLock::new(|| {
    let words = crate::sdk_flags().into_iter().map(Into::into);
    Arc::new(CompileFlags::parse(words, &crate::repository("")).unwrap().0)
});

thread_local! {
    /// Kept from one program to the next, so that the headers are read once.
    static DATABASE: RefCell<Database> = RefCell::default();
}

/// Bytes of the text, and what takes their place.
pub(super) type Edit = (Range<usize>, String);

pub(super) fn insertion(at: usize, text: String) -> Edit {
    (at..at, text)
}

/// `text` after `edits`, which must not overlap. Insertions at one place keep their order.
pub(super) fn edited(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut done) = (String::new(), 0);
    for (range, new) in edits {
        result.extend([&text[done..range.start], &new]);
        done = range.end;
    }
    result + &text[done..]
}

pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    pub(super) analysis: Analysis,
    /// The number of this reshaping, which makes the names that it adds unique.
    pub(super) step: usize,
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str, step: usize) -> Self {
        let analysis = DATABASE.with_borrow_mut(|db| {
            let file = db.set_text(&crate::repository("tests/cases").join(MAIN), text);
            let analyze = move || db.analyze(db.unit(file, &FLAGS, Mode::Mrc, &[]));
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            std::thread::scope(|scope| thread.spawn_scoped(scope, analyze).unwrap().join().unwrap())
        });
        Self { text, analysis, step }
    }

    pub(super) fn env(&self) -> &Env {
        self.analysis.env()
    }

    /// Those of functions and methods.
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.analysis.bodies().iter().filter(|body| body.root().is_some())
    }

    /// Where the file spells exactly these tokens. It does not if they are a part of a macro's definition.
    pub(super) fn spelling(&self, tokens: Tokens<'_>, range: TokenRange) -> Option<Range<usize>> {
        let spellings = tokens.spellings(range);
        let found = spellings.iter().find(|found| found.within == OriginId::FILE)?;
        (found.span.file == self.analysis.file()).then(|| found.span.range())
    }

    pub(super) fn place(&self, body: &Body, node: impl Into<Node>) -> Option<Range<usize>> {
        self.spelling(body.tokens(), body.tree().range(node))
    }

    pub(super) fn text_of(&self, body: &Body, node: impl Into<Node>) -> Option<&'a str> {
        Some(&self.text[self.place(body, node)?])
    }

    /// Whether `offset` lies in a branch of an `#if`. What is logged in one for MRC alone would be missed under ARC.
    pub(super) fn is_conditional(&self, offset: usize) -> bool {
        let mut spans = self.analysis.branches().iter().map(|branch| branch.span);
        spans.any(|span| span.file == self.analysis.file() && span.range().contains(&offset))
    }

    /// From the `@` to the `@end`, if that is in this file.
    pub(super) fn container(&self, container: Ref<ContainerId>) -> Option<Range<usize>> {
        self.spelling(self.analysis.segment(container.segment).tokens(), self.env()[container].range)
    }

    /// Puts `lines` at file scope, before the function or the `@implementation` that holds `body`.
    pub(super) fn declare_before(&self, body: &Body, lines: &str) -> Edit {
        let env = self.env();
        let (segment, range) = match body.subject() {
            Subject::Function(decl, _) => (decl.segment, env[decl].specifiers),
            Subject::Method(method, _) => (method.segment, env[method.with(env[method].container)].range),
            Subject::FileScope(_) => unreachable!("`bodies` leaves file scope out"),
        };
        let start = self.analysis.span(segment, range).start as usize;
        // A function may stand inside an `@implementation` too.
        let containers = env.tree(segment).container_ids();
        let mut around = containers.filter_map(|id| self.container(Ref::new(segment, id)));
        let start = around.find(|range| range.contains(&start)).map_or(start, |range| range.start);
        let line_break = if self.text[..start].ends_with('\n') { "" } else { "\n" };
        insertion(start, format!("{line_break}{lines}\n"))
    }

    /// Puts `lines` at the end of the file, where every method is known.
    pub(super) fn append(&self, lines: &str) -> Edit {
        insertion(self.text.len(), format!("\n{lines}"))
    }

    /// Imports `header` after the first one, unless that is done.
    pub(super) fn import(&self, header: &str) -> Option<Edit> {
        let line = format!("#import <{header}>");
        let first = self.analysis.inclusions().first().map_or(0, |first| first.directive.end as usize);
        (!self.text.contains(&line)).then(|| insertion(first, format!("\n{line}")))
    }
}

/// Whether it points to an object that may be passed around. ARC has no way to do so with a pool.
pub(super) fn is_plain_object(ty: &Ty) -> bool {
    ty.object().is_some()
        && !ty.is_class_object()
        && ty.class().is_none_or(|class| class.as_str() != "NSAutoreleasePool")
}

/// Whether evaluating `expr` twice, or at another moment, does no more than read memory.
pub(super) fn is_pure(body: &Body, expr: ExprId) -> bool {
    !body.tree().any(expr, |node| {
        let Node::Expr(id) = node else { return true };
        let only_reads = match body.tree()[id].kind {
            ExprKind::Unary(op, _) => matches!(op, UnaryOp::Deref | UnaryOp::Address | UnaryOp::Minus),
            ExprKind::Name(_)
            | ExprKind::Number(_)
            | ExprKind::String
            | ExprKind::ObjcString
            | ExprKind::Bool(_)
            | ExprKind::Selector(_)
            | ExprKind::Paren(_)
            | ExprKind::Binary(..)
            | ExprKind::Cast { .. }
            | ExprKind::Index { .. }
            | ExprKind::Member { .. } => true,
            _ => false,
        };
        !only_reads || body.types().send(id).is_some()
    })
}

/// Whether `expr` is a whole statement, directly between braces.
pub(super) fn stands_alone(body: &Body, expr: ExprId) -> bool {
    let (tree, parents) = (body.tree(), Parents::new(body.tree()));
    let Some(Node::Stmt(statement)) = parents.of(expr) else { return false };
    let Some(Node::Stmt(block)) = parents.of(statement) else { return false };
    matches!((&tree[statement].kind, &tree[block].kind), (StmtKind::Expr(_), StmtKind::Compound(_)))
        // The last statement of `({ ... })` is its value.
        && !matches!(parents.of(block), Some(Node::Expr(id)) if matches!(tree[id].kind, ExprKind::Statement(_)))
}
