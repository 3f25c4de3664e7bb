//! What `objc-arc verify` makes of a variant.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use super::Variant;
use crate::{Run, TempProject};

/// A case ends in milliseconds, so one that runs for this many seconds is stuck.
const TIMEOUT: &str = "--timeout=10";

/// Warnings that say nothing of a conversion: that there is no SDK, and those of the comparison itself.
const UNRELATED_WARNINGS: [&str; 3] = ["missing-header", "fewer-objects", "objects-not-counted"];

/// Linking is most of what a variant costs, and these make it cheaper.
static LINK_FLAGS: LazyLock<&[&str]> = LazyLock::new(|| {
    let has_gold = Command::new("ld.gold").arg("--version").output().is_ok_and(|it| it.status.success());
    if has_gold { &["-Wl,-s", "-fuse-ld=gold"] } else { &["-Wl,-s"] }
});

/// Each but the first comes with the first error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Same,
    /// A file was left to a person, and what was converted beside it shows no difference.
    Declined(String),
    DifferentSilently(String),
    DifferentWithWarning(String),
    /// As MRC it does not do what its case does, which is the generator's fault.
    Discarded(String),
}

impl Verdict {
    /// `flags` go to each command that builds the variant. The folder `checked` remembers which variants
    /// have printed the right output as MRC.
    pub fn of(variant: &Variant<'_>, flags: &[String], checked: &Path) -> Self {
        let project = TempProject::new(&[]);
        variant.write_to(project.root());
        let mut arguments = variant.verify_arguments(flags);
        arguments.extend(["--format=json", TIMEOUT].iter().chain(*LINK_FLAGS));
        let run = project.run(&arguments);
        let report: Value = serde_json::from_str(&run.stdout).unwrap_or_default();
        // `verify` goes first, since it has a time limit and sees the use of a freed object.
        if let Some(fault) = diagnostic(&report, |it| it["code"] == "original-fails") {
            return Self::Discarded(fault);
        }
        let mut digest = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), &variant.files, &variant.case.expected, flags).hash(&mut digest);
        let mark = checked.join(format!("{:016x}", digest.finish()));
        if !mark.exists() {
            if let Some(fault) = fault_as_mrc(variant, &project, flags) {
                return Self::Discarded(fault);
            }
            fs::create_dir_all(checked).and_then(|()| fs::write(mark, "")).unwrap();
        }
        Self::of_report(variant, &run, &report)
    }

    fn of_report(variant: &Variant<'_>, run: &Run, report: &Value) -> Self {
        let result = &report["verification"]["result"];
        let mut files = report["files"].as_array().into_iter().flatten();
        let is_declined = files
            .any(|file| file["status"] == "manual" && !variant.mrc.iter().any(|it| file["path"] == **it));
        let is_error = |it: &Value| it["severity"] == "error";
        let error = diagnostic(report, is_error)
            .unwrap_or_else(|| format!("exit status {:?}: {}", run.status, first_error(&run.stderr)));
        let warning = diagnostic(report, |it| {
            it["severity"] == "warning" && !UNRELATED_WARNINGS.iter().any(|&code| it["code"] == code)
        });
        match warning {
            _ if is_declined && result != "different" => Self::Declined(error),
            _ if result == "same" => Self::Same,
            Some(warning) => Self::DifferentWithWarning(format!("{error}\nwarned: {warning}")),
            None => Self::DifferentSilently(error),
        }
    }
}

/// The report of `verify` does not hold the output, so this takes a run of its own. Its objects are cached.
fn fault_as_mrc(variant: &Variant<'_>, project: &TempProject, flags: &[String]) -> Option<String> {
    let arguments = ["run", "-fno-objc-arc"].into_iter().chain(flags.iter().map(String::as_str));
    let run = project.run(&arguments.chain(LINK_FLAGS.iter().copied()).collect::<Vec<_>>());
    if run.status != Some(0) {
        return Some(format!("as MRC, exit status {:?}: {}", run.status, first_error(&run.stderr)));
    }
    (run.stdout != variant.case.expected).then(|| format!("as MRC it prints {:?}", run.stdout))
}

fn first_error(messages: &str) -> &str {
    let error = messages.lines().find(|line| line.contains("error") || line.contains("panicked"));
    error.or(messages.lines().next()).unwrap_or_default()
}

/// The first diagnostic that passes `test`, on one line.
fn diagnostic(report: &Value, test: impl Fn(&Value) -> bool) -> Option<String> {
    let found = report["diagnostics"].as_array()?.iter().find(|it| test(it))?;
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let [path, code, message] = ["path", "code", "message"].map(|field| text(&found[field]));
    let note = text(&found["notes"][0]);
    let note = if note.is_empty() { note } else { format!(" ({})", first_error(&note)) };
    Some(format!("{path}:{}: {code}: {message}{note}", found["line"]))
}
