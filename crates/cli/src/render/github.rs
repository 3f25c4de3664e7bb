//! `--format github`: the workflow commands that GitHub Actions turns into annotations.

use std::io::{self, Write};

use objc_arc_frontend::diagnostics::{Report, Severity};

use super::{View, end_position, severity_name};

pub(crate) fn print(out: &mut dyn Write, reports: &[Report], view: &View<'_>) -> io::Result<()> {
    for report in reports {
        let level = if report.severity == Severity::Note { "notice" } else { severity_name(report.severity) };
        let (at, (end_line, end_column)) = (&report.at, end_position(&report.at));
        let file = escape(&view.path(&at.path)).replace(':', "%3A").replace(',', "%2C");
        write!(out, "::{level} file={file},line={},endLine={end_line}", at.line)?;
        // GitHub takes columns only within one line.
        if end_line == at.line {
            write!(out, ",col={},endColumn={end_column}", at.column)?;
        }
        let labels = report
            .labels
            .iter()
            .map(|each| format!("{}:{}: {}", view.path(&each.at.path), each.at.line, each.message));
        let notes = report.notes.iter().map(|note| format!("note: {note}"));
        let fixes = report.fixes.iter().map(|fix| format!("help: {}", fix.title));
        let lines: Vec<String> =
            [report.message.clone()].into_iter().chain(labels).chain(notes).chain(fixes).collect();
        writeln!(out, ",title={}::{}", report.code, escape(&lines.join("\n")))?;
    }
    Ok(())
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{printed, report};

    #[test]
    fn a_report_is_one_line_whatever_it_holds() {
        let mut first = report("syntax", Severity::Error, "a\nbc", 2..4);
        first.at.path = "/p/a,b:c.m".into();
        first.notes.push("100%".into());
        let reports = [first, report("missing-header", Severity::Note, "a\r\nbc", 0..4)];
        let expected = "\
::error file=a%2Cb%3Ac.m,line=2,endLine=2,col=1,endColumn=3,title=syntax::something is wrong%0Anote: 100%25
::notice file=A.m,line=1,endLine=2,title=missing-header::something is wrong
";
        assert_eq!(printed(|out, view| print(out, &reports, view)), expected);
    }
}
