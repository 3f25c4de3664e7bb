//! `--format sarif`: SARIF 2.1.0, as code-scanning services read it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use objc_arc_frontend::diagnostics::{Excerpt, Fix, Report, rule};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::{View, end_position, severity_name};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b'+');

pub(crate) fn print(out: &mut dyn Write, reports: &[Report], view: &View<'_>) -> io::Result<()> {
    let codes: BTreeSet<&str> = reports.iter().map(|report| report.code).collect();
    let document = json!({
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "objc-arc",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.into_iter().map(descriptor).collect::<Vec<Value>>(),
            } },
            "columnKind": "unicodeCodePoints",
            "results": reports.iter().map(|report| result(report, view)).collect::<Vec<Value>>(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn descriptor(code: &str) -> Value {
    let Some(rule) = rule(code) else { return json!({ "id": code }) };
    json!({
        "id": code,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": rule.explanation },
        "defaultConfiguration": { "level": severity_name(rule.severity()) },
    })
}

fn result(report: &Report, view: &View<'_>) -> Value {
    let location =
        |at: &Excerpt| json!({ "artifactLocation": artifact(&at.path, view), "region": region(at) });
    let related = report.labels.iter().enumerate().map(|(id, label)| {
        json!({ "id": id, "physicalLocation": location(&label.at), "message": { "text": label.message } })
    });
    let lines: Vec<&str> = [&report.message].into_iter().chain(&report.notes).map(String::as_str).collect();
    json!({
        "ruleId": report.code,
        "level": severity_name(report.severity),
        "message": { "text": lines.join("\n") },
        "locations": [{ "physicalLocation": location(&report.at) }],
        "relatedLocations": related.collect::<Vec<Value>>(),
        "fixes": report.fixes.iter().map(|each| fix(each, view)).collect::<Vec<Value>>(),
    })
}

fn fix(fix: &Fix<Excerpt>, view: &View<'_>) -> Value {
    let mut by_file: BTreeMap<&Path, Vec<Value>> = BTreeMap::new();
    for edit in &fix.edits {
        let replacement =
            json!({ "deletedRegion": region(&edit.at), "insertedContent": { "text": edit.text } });
        by_file.entry(&edit.at.path).or_default().push(replacement);
    }
    let changes = by_file
        .into_iter()
        .map(|(path, all)| json!({ "artifactLocation": artifact(path, view), "replacements": all }));
    json!({ "description": { "text": fix.title }, "artifactChanges": changes.collect::<Vec<Value>>() })
}

fn artifact(path: &Path, view: &View<'_>) -> Value {
    let path = path.strip_prefix(view.folder).unwrap_or(path);
    let scheme = if path.is_absolute() { "file://" } else { "" };
    let escaped = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED_IN_PATHS);
    json!({ "uri": format!("{scheme}{escaped}") })
}

fn region(at: &Excerpt) -> Value {
    let (line, column) = end_position(at);
    json!({ "startLine": at.line, "startColumn": at.column, "endLine": line, "endColumn": column })
}
