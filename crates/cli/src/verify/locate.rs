//! Gives a finding a place in the source: the class that it concerns, or else `main`.

use std::path::Path;

use objc_arc_frontend::Database;
use objc_arc_frontend::diagnostics::{Excerpt, Report, Severity};
use objc_arc_project::Source;

use super::compare::{Finding, Weight};

pub(super) struct Places<'a> {
    sources: &'a [Source],
    db: Database,
}

impl<'a> Places<'a> {
    pub(super) fn new(sources: &'a [Source]) -> Self {
        Self { sources, db: Database::default() }
    }

    pub(super) fn report(&self, finding: Finding) -> Report {
        let is_class =
            |before: &str, after: &str| before.ends_with("@implementation") && !after.starts_with('(');
        let at = (finding.classes.iter().find_map(|class| self.find(class, is_class)))
            .or_else(|| self.find("main", |before, after| before.ends_with("int") && after.starts_with('(')))
            .unwrap_or_else(|| {
                let path = self.sources.first().map(|source| source.path.clone()).unwrap_or_default();
                Excerpt { path, text: "".into(), range: 0..0, line: 1, column: 1 }
            });
        let severity = if finding.weight == Weight::Remark { Severity::Warning } else { Severity::Error };
        let mut report = Report::new(finding.code, severity, finding.message, at);
        report.notes = finding.notes;
        report
    }

    /// The first use of the word `name` whose surroundings fit.
    fn find(&self, name: &str, fits: impl Fn(&str, &str) -> bool) -> Option<Excerpt> {
        let search = |path: &Path| {
            let text = self.db.contents(self.db.open(path)?).ok()?;
            let (start, _) = text.as_str().match_indices(name).find(|&(start, _)| {
                let (before, after) = (&text.as_str()[..start], &text.as_str()[start + name.len()..]);
                !after.starts_with(|next: char| next.is_alphanumeric() || next == '_')
                    && fits(before.trim_end(), after.trim_start())
            })?;
            let (line, column) = text.position(start as u32);
            Some(Excerpt {
                path: path.into(),
                text: text.shared(),
                range: start..start + name.len(),
                line,
                column,
            })
        };
        self.sources.iter().find_map(|source| search(&source.path))
    }
}
