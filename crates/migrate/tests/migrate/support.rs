use std::fs;

use objc_arc_frontend::diagnostics::Severity;
use objc_arc_migrate::{Migration, Options, Status, migrate};
use objc_arc_project::{CompileFlags, Project};
use tempfile::TempDir;

pub(crate) const IMPORT: &str = "#import <Foundation/Foundation.h>\n";

/// A project after a run, with its changes written.
pub(crate) struct Run {
    folder: TempDir,
    flags: Vec<String>,
    pub(crate) migration: Migration,
}

pub(crate) fn run(files: &[(&str, &str)]) -> Run {
    run_with(files, &[], &Options::default())
}

pub(crate) fn run_with(files: &[(&str, &str)], flags: &[&str], options: &Options) -> Run {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let flags = flags.iter().map(ToString::to_string).collect();
    let mut run = Run { folder, flags, migration: Migration::default() };
    run.migration = run.plan(options);
    for file in &run.migration.files {
        file.change.as_ref().inspect(|change| fs::write(&file.path, &change.new_bytes).unwrap());
    }
    if !options.partial {
        let again = run.plan(options);
        let changed: Vec<_> =
            again.files.iter().filter_map(|file| Some(&file.change.as_ref()?.new_text)).collect();
        assert!(changed.is_empty(), "a second run edits again: {changed:#?}");
    }
    run
}

impl Run {
    fn plan(&self, options: &Options) -> Migration {
        let (flags, _) = CompileFlags::parse(self.flags.iter().map(Into::into), self.folder.path()).unwrap();
        migrate(&Project::discover(&[self.folder.path().to_owned()], &flags).unwrap(), options, &|_| {})
    }

    pub(crate) fn text(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    pub(crate) fn status(&self, name: &str) -> Status {
        self.migration.files.iter().find(|file| file.path.ends_with(name)).unwrap().status
    }

    /// The code and line of each diagnostic of this severity, but for the one on missing headers.
    pub(crate) fn found(&self, severity: Severity) -> Vec<(&str, u32)> {
        let all = self
            .migration
            .diagnostics
            .iter()
            .filter(|each| each.severity == severity && each.code != "missing-header");
        all.map(|each| (each.code, each.at.line)).collect()
    }

    #[track_caller]
    pub(crate) fn assert_no_errors(&self) {
        let errors = self.migration.diagnostics.iter().filter(|each| each.severity == Severity::Error);
        assert_eq!(
            errors.map(|each| format!("{}: {}", each.at.line, each.message)).collect::<Vec<_>>(),
            [""; 0]
        );
    }
}

#[track_caller]
pub(crate) fn check(before: &str, after: &str) {
    let run = run(&[("a.m", &format!("{IMPORT}{before}"))]);
    run.assert_no_errors();
    let text = run.text("a.m");
    assert!(text == format!("{IMPORT}{after}"), "expected:\n{after}\nfound:\n{text}");
}

/// The same for statements of a method whose class owns `owned` and `other`.
#[track_caller]
pub(crate) fn check_body(before: &str, after: &str) {
    let class = |body: &str, rest: &str| {
        format!(
            "@interface A : NSObject {{ id owned, other; }}\n@end\n@implementation A\n- (id)with:(id)given flag:(int)flag {{ {body} }}\n- (void)fill {{ owned = [A new]; other = [A new]; }}\n{rest}@end\n"
        )
    };
    check(
        &class(before, "- (void)dealloc { [owned release]; [other release]; [super dealloc]; }\n"),
        &class(after, ""),
    );
}

/// The file stays as it is, with an error of this code on the line marked `// here`.
#[track_caller]
pub(crate) fn check_manual(source: &str, code: &str) {
    let source = format!("{IMPORT}{source}");
    let run = run(&[("a.m", &source)]);
    let line = source.lines().position(|line| line.ends_with("// here")).unwrap() as u32 + 1;
    assert_eq!(run.found(Severity::Error), [(code, line)]);
    assert_eq!((run.status("a.m"), run.text("a.m")), (Status::Manual, source));
}

/// The file converts, with a warning that some count is kept, and has each of `pieces`.
#[track_caller]
pub(crate) fn check_kept(source: &str, pieces: &[&str]) {
    let run = run(&[("a.m", &format!("{IMPORT}{source}"))]);
    run.assert_no_errors();
    let text = run.text("a.m");
    assert!(run.found(Severity::Warning).iter().any(|(code, _)| *code == "kept-count"), "{text}");
    pieces.iter().for_each(|piece| assert!(text.contains(piece), "no `{piece}` in:\n{text}"));
}
