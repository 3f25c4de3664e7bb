//! Joins the plans of all sources into the new text of each file.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::source::{FileId, Span};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::edit::{Conflict, Edit, Layer, Piece, render};
use super::plan::Plan;
use super::variants::Variants;
use crate::codes::{self, SITE_MARK};
use crate::read::{Program, SourceId, layout};

/// The new text of each file that changes.
pub(crate) type Texts = FxHashMap<FileId, String>;

/// Fails with the sources whose edits cannot all be made.
pub(crate) fn texts(
    program: &Program,
    plans: &[Option<Plan>],
    arc: &[bool],
    mut extra: Vec<Edit>,
) -> Result<Texts, Vec<(SourceId, Diagnostic)>> {
    let planned = || {
        plans.iter().enumerate().flat_map(|(source, plan)| {
            plan.iter().flat_map(|plan| &plan.edits).map(move |each| (source, each))
        })
    };
    let shared = planned()
        .filter_map(|(_, each)| each.definition)
        .filter(|&definition| !program.macros.suits_all(program, definition, arc));
    extra.extend(shared.map(|definition| both_modes(program, definition)));
    let variants = Variants::new(program, plans);
    let mut by_file: FxHashMap<FileId, Vec<&Edit>> = FxHashMap::default();
    planned()
        .map(|(_, each)| &each.edit)
        .filter(|edit| !variants.withheld.contains(edit))
        .chain(&variants.added)
        .chain(&extra)
        .for_each(|edit| by_file.entry(edit.span.file).or_default().push(edit));
    let rendered: Vec<_> =
        by_file.into_par_iter().map(|(file, edits)| (file, render(program.text(file), edits))).collect();
    let (mut texts, mut failures) = (Texts::default(), variants.failures);
    for (file, result) in rendered {
        match result {
            Ok(text) if text == program.text(file) => {}
            Ok(text) => _ = texts.insert(file, text),
            Err(Conflict(first, second)) => {
                let error = Diagnostic::error(codes::NOT_EDITABLE, second, "this text would have to change in two ways at once")
                    .note("it may be a macro whose uses need different conversions, or differ between branches of an `#if`");
                let involved = planned().filter(|(_, each)| [first, second].contains(&each.edit.span));
                failures.extend(involved.map(|(source, _)| (source, error.clone())));
            }
        }
    }
    if failures.is_empty() { Ok(texts) } else { Err(failures) }
}

/// Keeps the old text of a definition for the files that stay MRC.
fn both_modes(program: &Program, definition: Span) -> Edit {
    let text = program.text(definition.file);
    let span =
        Span { end: layout::past_trailing_comment(text, definition.end as usize) as u32, ..definition };
    let open = if layout::starts_line(text, span.start as usize) { "" } else { "\n" };
    let pieces = vec![
        Piece::Text(format!("{open}#if __has_feature(objc_arc)\n")),
        Piece::Source(span),
        Piece::text("\n#else\n"),
        Piece::Verbatim(span),
        Piece::text("\n#endif"),
    ];
    Edit { span, layer: Layer::Braces, pieces }
}

/// A comment above the line of an error, for whoever finishes the file.
pub(crate) fn mark(program: &Program, error: &Diagnostic) -> Option<Edit> {
    let text = program.text(error.at.file);
    let start = layout::line_start(text, (error.at.start as usize).min(text.len()));
    // The line break before the line carries the comment, as no other edit claims it.
    let ending = text[..start].len()
        - text[..start].strip_suffix("\r\n").or(text[..start].strip_suffix(['\n', '\r']))?.len();
    let is_continued = text[..start - ending].trim_end().ends_with('\\');
    let comment = format!("{}{SITE_MARK} {}\n", layout::indentation(text, start), error.message);
    let above = text[..start].rsplit(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let is_marked = above.take_while(|line| line.starts_with("//")).any(|line| line == comment.trim());
    (program.is_editable(error.at.file) && !is_continued && !is_marked)
        .then(|| Edit::wrap(Span::new(error.at.file, start - ending..start), "", comment))
}
