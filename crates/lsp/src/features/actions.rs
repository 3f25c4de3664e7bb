//! Code actions: the fixes of the diagnostics at the cursor, and conversion to ARC.

use objc_arc_frontend::Mode;
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::{diagnostics, weak_capture};
use crate::conversion::{CONVERT_FILE, CONVERT_PROJECT};
use crate::workspace::View;

pub(crate) fn list(view: &View<'_>, range: Range, only: Option<&[CodeActionKind]>) -> CodeActionResponse {
    let mut actions = Vec::new();
    let mut breaks_arc = false;
    for (found, shown) in diagnostics::checked(view) {
        if shown.range.end.line < range.start.line || range.end.line < shown.range.start.line {
            continue;
        }
        breaks_arc |= objc_arc_frontend::diagnostics::is_arc_rule(found.code);
        let fixes = found.fixes.iter().cloned().chain(weak_capture::fix(view, &found));
        actions.extend(fixes.map(|fix| CodeAction {
            title: capitalized(&fix.title),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![shown.clone()]),
            is_preferred: Some(fix.is_safe),
            edit: Some(view.workspace.edit(fix.edits.into_iter().map(|edit| (edit.at, edit.text)))),
            ..CodeAction::default()
        }));
    }
    if (view.analysis.mode() == Mode::Mrc || breaks_arc) && !view.workspace.is_foreign(view.path()) {
        let name = view.unit_path().file_name().unwrap_or_default().to_string_lossy();
        let uri = view.workspace.uri(view.unit_path());
        actions.push(command(format!("Convert {name} to ARC"), CONVERT_FILE, vec![json!(uri)]));
        if !view.workspace.roots.is_empty() {
            actions.push(command("Convert the project to ARC".into(), CONVERT_PROJECT, Vec::new()));
        }
    }
    let is_wanted = |kind: &CodeActionKind| {
        only.is_none_or(|kinds| kinds.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    actions.into_iter().filter(|action| action.kind.iter().any(is_wanted)).map(Into::into).collect()
}

fn command(title: String, name: &str, arguments: Vec<serde_json::Value>) -> CodeAction {
    CodeAction {
        command: Some(Command::new(title.clone(), name.into(), Some(arguments))),
        title,
        kind: Some(CodeActionKind::REFACTOR_REWRITE),
        ..CodeAction::default()
    }
}

fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}
