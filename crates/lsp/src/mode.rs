//! Tells MRC files from ARC files when no flag says which they are.

use objc_arc_frontend::diagnostics::is_arc_rule;
use objc_arc_frontend::syntax::ExprKind;
use objc_arc_frontend::{Analysis, Body, Mode, arc, sym};

/// A guess from the text alone. It spares most files a reading in the wrong mode.
pub(crate) fn looks_manual(text: &str) -> bool {
    ["release]", "retain]", "dealloc]"].iter().any(|words| text.contains(words)) && !text.contains("objc_arc")
}

/// The file in the mode that its code needs. `among_mrc` says that most of its project is MRC, so
/// that breaking a rule of ARC is a sign of MRC too, and not a mistake.
pub(crate) fn read(text: &str, among_mrc: bool, analyze: impl Fn(Mode) -> Analysis) -> Analysis {
    let first = analyze(if looks_manual(text) { Mode::Mrc } else { Mode::Arc });
    if counts_by_hand(&first) {
        return if first.mode() == Mode::Mrc { first } else { analyze(Mode::Mrc) };
    }
    let automatic = if first.mode() == Mode::Arc { first } else { analyze(Mode::Arc) };
    match among_mrc && automatic.errors().iter().any(|error| is_arc_rule(error.code)) {
        true => analyze(Mode::Mrc),
        false => automatic,
    }
}

/// Whether a body has a word that makes sense only under ARC.
pub(crate) fn has_arc_words(analysis: &Analysis) -> bool {
    let mut tokens = own_bodies(analysis).flat_map(|body| body.tokens().all());
    tokens.any(|token| {
        matches!(token.symbol, sym::WEAK_QUALIFIER | sym::BRIDGE_TRANSFER | sym::BRIDGE_RETAINED)
    })
}

fn counts_by_hand(analysis: &Analysis) -> bool {
    own_bodies(analysis).map(Body::tree).any(|tree| {
        tree.expr_ids()
            .any(|id| matches!(tree[id].kind, ExprKind::Message { selector, .. } if arc::is_banned_selector(selector)))
    })
}

fn own_bodies(analysis: &Analysis) -> impl Iterator<Item = &Body> {
    analysis.bodies().iter().filter(|body| body.file() == analysis.file())
}
