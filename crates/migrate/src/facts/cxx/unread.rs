//! What may lie in the C++ that was stepped over, or whose names were not resolved.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::lex::Token;
use objc_arc_frontend::sema::{Part, Resolution};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprKind, Unread};
use objc_arc_frontend::{Analysis, Body, Symbol, Tokens, sym};
use rustc_hash::FxHashSet;

use crate::codes;
use crate::read::{Program, SourceFile, SourceId};

/// A name that may be that of an ivar, a global or a field, where its use gives no evidence.
pub(crate) struct Mention {
    pub(crate) name: Symbol,
    pub(crate) span: Span,
    pub(crate) source: SourceId,
}

/// Each stretch that was stepped over in the project's files, with the body that holds it.
pub(crate) fn unread_in(analysis: &Analysis) -> impl Iterator<Item = (Unread, Tokens<'_>, Option<&Body>)> {
    let segments = analysis.project_segments().map(|(_, segment)| (segment.tree(), segment.tokens(), None));
    let bodies = analysis.bodies().iter().filter(|body| body.root().is_some());
    let trees = segments.chain(bodies.map(|body| (body.tree(), body.tokens(), Some(body))));
    trees.flat_map(|(tree, tokens, body)| {
        tree.cxx().unread().iter().map(move |&unread| (unread, tokens, body))
    })
}

/// A syntax error in C++ is only unread, so this is how an edit shows that it has made one.
pub(crate) fn newly_unread(before: &Analysis, after: &Analysis) -> Option<Diagnostic> {
    let failures = |analysis| {
        let failed = unread_in(analysis).filter(|(unread, ..)| unread.is_failure);
        failed.map(|(unread, tokens, _)| (tokens.slice(unread.range), tokens.span(unread.range)))
    };
    let words = |tokens: &[Token]| tokens.iter().map(|token| token.symbol).collect::<Vec<Symbol>>();
    let known: FxHashSet<Vec<Symbol>> = failures(before).map(|(tokens, _)| words(tokens)).collect();
    let (_, span) = failures(after).find(|(tokens, _)| !known.contains(&words(tokens)))?;
    let message = "the edit that this needs has no place in the C++ around it";
    Some(
        Diagnostic::error(codes::UNREAD_CXX, span, message)
            .note("move the object into a variable of its own first"),
    )
}

/// Whether a source sends `retain` or `release` where nothing was read.
pub(crate) fn hides_counting(source: &SourceFile) -> bool {
    let counts = |pair: &[Token]| {
        matches!(pair[0].symbol, sym::RETAIN | sym::RELEASE | sym::AUTORELEASE)
            && pair[1].symbol == sym::R_BRACKET
    };
    let mut all = source.live_views().flat_map(|view| unread_in(&view.analysis));
    all.any(|(unread, tokens, _)| tokens.slice(unread.range).windows(2).any(counts))
}

pub(super) fn mentions(program: &Program) -> Vec<Mention> {
    let mut found = Vec::new();
    for (source, file) in program.sources.iter().enumerate().filter(|(_, file)| file.is_cxx()) {
        let all = file.live_views().flat_map(|view| unread_in(&view.analysis));
        for (unread, tokens, _) in all.filter(|(unread, ..)| unread.is_failure) {
            let span = tokens.span(unread.range);
            found.extend(tokens.slice(unread.range).iter().map(|token| Mention {
                name: token.symbol,
                span,
                source,
            }));
        }
    }
    for routine in program.routines.iter().filter(|routine| routine.is_cxx() && routine.dead.is_none()) {
        let (tree, types) = (routine.tree(), routine.types());
        for expr in tree.expr_ids() {
            let name = match (&tree[expr].kind, types.cxx().parts.get(&expr), types.resolution(expr)) {
                (ExprKind::Member { .. }, Some(&Part::Unknown(name)), _) => name,
                (&ExprKind::Name(name), _, Resolution::Undeclared) => name,
                _ => continue,
            };
            let is_stored_to = routine.assigned_value(expr).is_some_and(|value| {
                types.ty(value).is_retainable() || types.send(tree.without_parens(value)).is_some()
            });
            if is_stored_to || routine.user(expr).is_some_and(|user| routine.operations.covers(user)) {
                found.push(Mention { name, span: routine.locate(expr), source: routine.source });
            }
        }
    }
    found
}
