//! Diagnostics with their source, in the manner of rustc.

use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};
use objc_arc_frontend::diagnostics::{Excerpt, Fix, Report, Severity};

use super::{View, severity_name, style};

/// Codes that concern the whole project. The line that happens to carry one would teach nothing.
const WITHOUT_EXCERPT: &[&str] = &["missing-header"];

/// A place on a longer line is named and not shown, as every report would repeat the whole line.
const MAX_LINE: usize = 1000;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub(crate) fn print(out: &mut dyn Write, report: &Report, view: &View<'_>) -> io::Result<()> {
    let level = match report.severity {
        Severity::Error => Level::ERROR,
        severity if WITHOUT_EXCERPT.contains(&report.code) => {
            let style = view.style(if severity == Severity::Note { style::HEADING } else { style::WARNING });
            let name = severity_name(severity);
            return writeln!(out, "{style}{name}[{}]{style:#}: {}\n", report.code, report.message);
        }
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let notes = report.notes.iter().map(|note| Level::NOTE.message(note));
    let title = level.primary_title(&report.message).id(report.code);
    let renderer = if view.has_colour { Renderer::styled() } else { Renderer::plain() };
    if is_on_long_line(&report.at) {
        let origin = Origin::path(view.path(&report.at.path))
            .line(report.at.line as usize)
            .char_column(report.at.column as usize);
        return writeln!(out, "{}\n", renderer.render(&[title.element(origin).elements(notes)]));
    }
    let mut groups: Vec<Group<'_>> = vec![title.element(snippet(&report.at, view)).elements(notes)];
    for label in report.labels.iter().filter(|label| !is_on_long_line(&label.at)) {
        groups.push(Level::NOTE.secondary_title(&label.message).element(snippet(&label.at, view)));
    }
    for fix in report.fixes.iter().filter(|fix| !fix.edits.iter().any(|edit| is_on_long_line(&edit.at))) {
        groups.push(Level::HELP.secondary_title(&fix.title).elements(patched(fix, view)));
    }
    writeln!(out, "{}\n", renderer.render(&groups))
}

fn is_on_long_line(at: &Excerpt) -> bool {
    let rest = at.text.as_bytes().iter().skip(at.range.end).take(MAX_LINE + 1);
    at.column as usize > MAX_LINE
        || at.column as usize + rest.take_while(|byte| !matches!(byte, b'\n' | b'\r')).count() > MAX_LINE
}

fn snippet<'a>(at: &'a Excerpt, view: &View<'_>) -> Snippet<'a, Annotation<'a>> {
    let (snippet, range) = lines(at, at.range.end, view);
    snippet.annotation(AnnotationKind::Primary.span(range))
}

/// The edits that a fix makes in the file of its first.
fn patched<'a>(fix: &'a Fix<Excerpt>, view: &View<'_>) -> Option<Snippet<'a, Patch<'a>>> {
    let path = &fix.edits.first()?.at.path;
    let edits = || fix.edits.iter().filter(|edit| edit.at.path == *path);
    let first = &edits().min_by_key(|edit| edit.at.range.start)?.at;
    let (snippet, range) = lines(first, edits().map(|edit| edit.at.range.end).max()?, view);
    let shift = |offset: usize| offset - first.range.start + range.start;
    Some(snippet.patches(
        edits().map(|edit| Patch::new(shift(edit.at.range.start)..shift(edit.at.range.end), &edit.text)),
    ))
}

/// The lines from the start of `at` up to `end`, and where that range lies in them. The renderer reads
/// all that it is given.
fn lines<'a, T: Clone>(at: &'a Excerpt, end: usize, view: &View<'_>) -> (Snippet<'a, T>, Range<usize>) {
    let text = &*at.text;
    let start = text.floor_char_boundary(at.range.start);
    let end = text.ceil_char_boundary(end).max(start);
    let first = text[..start].rfind(LINE_ENDS).map_or(0, |line_end| line_end + 1);
    let last = text[end..].find(LINE_ENDS).map_or(text.len(), |length| end + length);
    let lines = &text[first..last];
    // The renderer knows LF and CRLF. A lone CR has the length of an LF, so the range still holds.
    let lines = if lines.contains('\n') { lines.to_owned() } else { lines.replace('\r', "\n") };
    (
        Snippet::source(lines).line_start(at.line as usize).path(view.path(&at.path)),
        start - first..end - first,
    )
}

#[cfg(test)]
mod tests {
    use objc_arc_frontend::diagnostics::Label;

    use super::*;
    use crate::fixtures::{excerpt, printed, report};

    #[test]
    fn a_report_shows_its_place_notes_and_labels() {
        let text = "id x;\r\n[x retainCount];\r\n";
        let mut report = report("retain-count", Severity::Error, text, 10..21);
        report.notes.push("ARC hides the count".into());
        report.labels.push(Label { at: excerpt(text, 3..4), message: "declared here".into() });
        let expected = "\
error[retain-count]: something is wrong
 --> A.m:2:4
  |
2 | [x retainCount];
  |    ^^^^^^^^^^^
  |
  = note: ARC hides the count
note: declared here
 --> A.m:1:4
  |
1 | id x;
  |    ^

";
        assert_eq!(printed(|out, view| print(out, &report, view)), expected);
    }

    #[test]
    fn a_missing_header_takes_one_line() {
        let report = report("missing-header", Severity::Warning, "#import <A/A.h>\n", 0..7);
        let text = printed(|out, view| print(out, &report, view));
        assert_eq!(text, "warning[missing-header]: something is wrong\n\n");
    }

    #[test]
    fn a_place_far_into_its_line_is_only_named() {
        let report = report("syntax", Severity::Error, &"x".repeat(2000), 1500..1501);
        let text = printed(|out, view| print(out, &report, view));
        assert!(text.contains("A.m:1:1501") && !text.contains("xx"), "{text}");
    }

    #[test]
    fn any_range_can_be_shown() {
        for text in ["", "\n", "\u{e9}\r\n\t\u{4e16}\rb\n"] {
            for (start, end) in (0..12).flat_map(|start| (0..12).map(move |end| (start, end))) {
                let report = report("syntax", Severity::Error, text, start..end);
                assert!(printed(|out, view| print(out, &report, view)).starts_with("error[syntax]"));
            }
        }
    }
}
