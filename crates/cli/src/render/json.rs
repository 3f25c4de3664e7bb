//! `--format json`. Fields may be added here, and none is ever removed or renamed.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use objc_arc_frontend::diagnostics::{Excerpt, Report};
use objc_arc_migrate::{FileKind, FileOutcome, Status};
use objc_arc_project::{BuildChanges, Notice, Project};
use serde::Serialize;

use super::{Outcome, View, end_position, severity_name};

const VERSION: u32 = 1;

#[derive(Default, Serialize)]
struct Document<'a> {
    version: u32,
    written: bool,
    files: Vec<File<'a>>,
    diagnostics: Vec<Diagnostic<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    build_files: Vec<BuildFile<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notices: Vec<Remark<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    restored: Option<Vec<Cow<'a, str>>>,
}

#[derive(Serialize)]
struct BuildFile<'a> {
    path: Cow<'a, str>,
    changed: bool,
    lines: &'a [String],
}

#[derive(Serialize)]
struct Remark<'a> {
    path: Cow<'a, str>,
    message: &'a str,
}

#[derive(Serialize)]
struct File<'a> {
    path: Cow<'a, str>,
    status: &'static str,
    kind: &'static str,
    changed: bool,
    needs_arc_exceptions: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    #[serde(flatten)]
    at: Place<'a>,
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    notes: &'a [String],
    labels: Vec<Label<'a>>,
    fixes: Vec<Fix<'a>>,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    safe: bool,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    at: Place<'a>,
    text: &'a str,
}

#[derive(Serialize)]
struct Label<'a> {
    #[serde(flatten)]
    at: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Place<'a> {
    path: Cow<'a, str>,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

pub(crate) fn migration(
    out: &mut dyn Write,
    outcome: &Outcome<'_>,
    builds: &BuildChanges,
    view: &View<'_>,
) -> io::Result<()> {
    let changed =
        builds.files.iter().map(|it| BuildFile { path: view.path(&it.path), changed: true, lines: &[] });
    let advised = builds.advice.iter().map(|it| BuildFile {
        path: view.path(&it.path),
        changed: false,
        lines: &it.lines,
    });
    let (build_files, notices) = (changed.chain(advised).collect(), remarks(&builds.notices, view));
    print(out, &Document { build_files, notices, ..of_sources(outcome, view) })
}

pub(super) fn document<'a>(outcome: &'a Outcome<'_>, view: &View<'_>) -> impl Serialize + use<'a> {
    of_sources(outcome, view)
}

fn of_sources<'a>(outcome: &'a Outcome<'_>, view: &View<'_>) -> Document<'a> {
    Document {
        version: VERSION,
        written: outcome.written,
        files: outcome.migration.files.iter().map(|each| file(each, outcome, view)).collect(),
        diagnostics: outcome.migration.diagnostics.iter().map(|report| diagnostic(report, view)).collect(),
        ..Document::default()
    }
}

fn remarks<'a>(notices: &'a [Notice], view: &View<'_>) -> Vec<Remark<'a>> {
    notices.iter().map(|notice| Remark { path: view.path(&notice.path), message: &notice.message }).collect()
}

pub(crate) fn undone(out: &mut dyn Write, restored: &[PathBuf], view: &View<'_>) -> io::Result<()> {
    let restored = Some(restored.iter().map(|path| view.path(path)).collect());
    print(out, &Document { version: VERSION, restored, ..Document::default() })
}

/// A check changes nothing, so each file is `unchanged` or `skipped`.
pub(crate) fn check<'a>(
    out: &mut dyn Write,
    project: &'a Project,
    reports: &[Report],
    view: &View<'_>,
) -> io::Result<()> {
    let file = |path: &'a Path, reason: Option<&'a str>| File {
        path: view.path(path),
        status: if reason.is_some() { "skipped" } else { "unchanged" },
        kind: "source",
        changed: false,
        needs_arc_exceptions: false,
        reason,
    };
    let checked = project.sources.iter().map(|source| file(&source.path, None));
    let skipped = project.skipped.iter().map(|skipped| file(&skipped.path, Some(&skipped.reason)));
    let diagnostics = reports.iter().map(|report| diagnostic(report, view)).collect();
    let (files, notices) = (checked.chain(skipped).collect(), remarks(&project.notices, view));
    print(out, &Document { version: VERSION, files, diagnostics, notices, ..Document::default() })
}

pub(super) fn print(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, document)?;
    writeln!(out)
}

fn file<'a>(file: &'a FileOutcome, outcome: &'a Outcome<'_>, view: &View<'_>) -> File<'a> {
    File {
        path: view.path(&file.path),
        status: match file.status {
            Status::Converted => "converted",
            Status::Unchanged => "unchanged",
            Status::Manual => "manual",
            Status::Skipped => "skipped",
        },
        kind: match file.kind {
            FileKind::Source => "source",
            FileKind::Header => "header",
        },
        changed: file.change.is_some(),
        needs_arc_exceptions: file.needs_arc_exceptions,
        reason: outcome.reason_for_skipping(&file.path),
    }
}

fn diagnostic<'a>(report: &'a Report, view: &View<'_>) -> Diagnostic<'a> {
    let place = |at: &'a Excerpt| {
        let (end_line, end_column) = end_position(at);
        Place { path: view.path(&at.path), line: at.line, column: at.column, end_line, end_column }
    };
    let fixes = report.fixes.iter().map(|fix| Fix {
        title: &fix.title,
        safe: fix.is_safe,
        edits: fix.edits.iter().map(|edit| Edit { at: place(&edit.at), text: &edit.text }).collect(),
    });
    Diagnostic {
        at: place(&report.at),
        severity: severity_name(report.severity),
        code: report.code,
        message: &report.message,
        notes: &report.notes,
        labels: report.labels.iter().map(|l| Label { at: place(&l.at), message: &l.message }).collect(),
        fixes: fixes.collect(),
    }
}

#[cfg(test)]
mod tests {
    use objc_arc_frontend::diagnostics::Severity;
    use objc_arc_project::Skipped;
    use serde_json::{Value, json};

    use super::*;
    use crate::fixtures::{self, changed, printed, report};

    #[test]
    fn the_document_has_the_promised_fields() {
        let files = [changed("/p/src/A.m", b"a", b"b"), fixtures::file("/q/B.mm", Status::Skipped)];
        let mut plan = fixtures::migration(files);
        plan.diagnostics.push(report("retain-count", Severity::Error, "a\nbc", 3..4));
        let skipped = [Skipped { path: "/q/B.mm".into(), reason: "why".into() }];
        let outcome = Outcome { migration: &plan, skipped: &skipped, written: false };
        let text = printed(|out, view| migration(out, &outcome, &BuildChanges::default(), view));
        let expected = json!({
            "version": 1,
            "written": false,
            "files": [
                { "path": "src/A.m", "status": "converted", "kind": "source", "changed": true,
                  "needs_arc_exceptions": false },
                { "path": "/q/B.mm", "status": "skipped", "kind": "source", "changed": false,
                  "needs_arc_exceptions": false, "reason": "why" },
            ],
            "diagnostics": [
                { "path": "A.m", "line": 2, "column": 2, "severity": "error", "code": "retain-count",
                  "message": "something is wrong", "notes": [], "labels": [], "fixes": [],
                  "end_line": 2, "end_column": 3 },
            ],
        });
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), expected);
    }
}
