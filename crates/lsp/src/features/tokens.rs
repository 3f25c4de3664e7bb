//! Semantic tokens: each name by what it names, and by whether it keeps its object alive.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Ty, TyKind};
use objc_arc_frontend::source::Span;
use tower_lsp::lsp_types::{SemanticToken, SemanticTokens};

use crate::names::{self, Detail, Entity, Mention, Role};
use crate::workspace::View;

pub(crate) const TYPES: [&str; 11] = [
    "macro",
    "class",
    "interface",
    "type",
    "struct",
    "enumMember",
    "property",
    "method",
    "function",
    "parameter",
    "variable",
];
pub(crate) const MODIFIERS: [&str; 5] = ["declaration", "definition", "static", "weak", "unretained"];

pub(crate) fn of_file(view: &View<'_>) -> SemanticTokens {
    let mut words: Vec<(Span, u32, u32)> = Vec::new();
    for mention in names::mentions(&view.analysis, view.file) {
        let Some(kind) = kind(&mention).and_then(|kind| TYPES.iter().position(|each| *each == kind)) else {
            continue;
        };
        let own = mention
            .pieces
            .iter()
            .filter(|(span, word)| span.file == view.file && view.lines.spelling(*span) == word.as_str());
        words.extend(own.map(|(span, _)| (*span, kind as u32, modifiers(&mention))));
    }
    words.sort_unstable();
    words.dedup_by_key(|word| word.0);
    let (mut line, mut column) = (0, 0);
    let encode = |(span, token_type, token_modifiers_bitset): (Span, u32, u32)| {
        let range = view.lines.range(span.range());
        let delta_line = range.start.line - line;
        let delta_start = range.start.character - if delta_line == 0 { column } else { 0 };
        (line, column) = (range.start.line, range.start.character);
        SemanticToken {
            delta_line,
            delta_start,
            length: range.end.character - column,
            token_type,
            token_modifiers_bitset,
        }
    };
    SemanticTokens { result_id: None, data: words.into_iter().map(encode).collect() }
}

fn kind(mention: &Mention) -> Option<&'static str> {
    Some(match (mention.entity, &mention.detail) {
        (Entity::Local(Span::NONE), _) | (Entity::Global(..), Detail::None) => return None,
        (Entity::Macro(_), _) => "macro",
        (Entity::Class(_), _) => "class",
        (Entity::Protocol(_), _) => "interface",
        (Entity::Typedef(_), _) => "type",
        (Entity::Tag(_), _) => "struct",
        (Entity::Enumerator(_), _) => "enumMember",
        (Entity::Property { .. } | Entity::Ivar { .. } | Entity::Field(_), _) => "property",
        (Entity::Method { .. }, _) => "method",
        (_, Detail::Variable(Ty { kind: TyKind::Function(_), .. })) => "function",
        (_, Detail::Parameter(_)) => "parameter",
        (Entity::Local(_) | Entity::Global(..), _) => "variable",
    })
}

/// One bit for each of [`MODIFIERS`].
fn modifiers(mention: &Mention) -> u32 {
    let ownership = match &mention.detail {
        Detail::Variable(ty) | Detail::Parameter(ty) => ty.written_ownership(),
        Detail::Property(property) => property.ownership.filter(|_| property.ty.is_retainable()),
        _ => None,
    };
    let holds = [
        mention.role != Role::Use,
        mention.role == Role::Definition,
        matches!(
            mention.entity,
            Entity::Method { is_class: true, .. } | Entity::Property { is_class: true, .. }
        ),
        ownership == Some(Ownership::Weak),
        ownership == Some(Ownership::UnsafeUnretained),
    ];
    holds.iter().zip(0..).map(|(&holds, bit)| u32::from(holds) << bit).sum()
}
