//! What each use of a macro needs its definition to become.

use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::TokenRange;
use rustc_hash::FxHashSet;

use super::edit::{Edit, Layer, Piece};
use super::editor::Editor;
use super::plan::{Demand, Plan};

/// What each use of a project's macro that stays in the body asks of its definition.
pub(super) fn of(editor: &Editor<'_>, plan: &Plan) -> Vec<Demand> {
    let (tokens, mut seen) = (editor.writer.tokens, FxHashSet::default());
    let is_rewritten = |token: u32| {
        let operations = editor
            .routine
            .operations
            .iter()
            .filter(|(_, each)| each.idiom.is_some())
            .map(|(_, each)| each.range);
        editor.removed.iter().copied().chain(operations).any(|range| range.contains(TokenRange::at(token)))
    };
    // A plain bridge that does not suit a use is an error there, which the check of the result finds.
    // And to leave an object to the pool, as the macro did, suits every use.
    let is_harmless = |edit: &Edit| {
        edit.layer == Layer::Keep || edit.layer == Layer::Wrap && edit.pieces.iter().any(|piece| matches!(piece, Piece::Text(text) if text.trim_start_matches('(').starts_with("__bridge ")))
    };
    let mut demands = Vec::new();
    for (token, _) in (0..).zip(tokens.all()).filter(|(_, token)| token.origin != OriginId::FILE) {
        for expansion in tokens
            .trail(token)
            .take_while(|each| seen.insert(each.id))
            .filter(|each| editor.program.is_editable(each.definition.file))
        {
            let own =
                plan.edits.iter().filter(|each| each.within == expansion.id).map(|each| each.edit.clone());
            let edits: Vec<Edit> = own.collect();
            if !edits.is_empty() || !is_rewritten(token) {
                let (harmless, edits) = edits.into_iter().partition(is_harmless);
                let mut calls: Vec<Span> =
                    std::iter::successors(Some(expansion), |inner| tokens.expansion(inner.within))
                        .map(|each| each.call)
                        .collect();
                calls.reverse();
                demands.push(Demand { definition: expansion.definition, calls, edits, harmless });
            }
        }
    }
    demands
}
