//! Tells whether a program does the same under ARC as under manual retain and release.
//!
//! `copy` lays out the converted sources, `execute` runs a program under the runtime's debugging aids,
//! `log` and `normalise` read what it left, `compare` finds the differences, and `locate` gives each a
//! place in the source.

mod compare;
pub(crate) mod copy;
mod execute;
mod locate;
mod log;
mod normalise;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_project::Source;
use objc_arc_toolchain::Toolchain;

use compare::{Finding, Weight};
pub(crate) use execute::{Ending, Invocation, Observation};
use locate::Places;

/// The stable codes of the findings. `docs/verify.md` and `crate::codes` explain each.
pub(crate) mod codes {
    pub(crate) const OUTPUT: &str = "changed-output";
    pub(crate) const STATUS: &str = "changed-status";
    pub(crate) const LEAK: &str = "new-leak";
    pub(crate) const USE_AFTER_FREE: &str = "use-after-free";
    pub(crate) const RUNAWAY: &str = "runaway";
    pub(crate) const BUILD: &str = "build-failed";
    pub(crate) const ORIGINAL_FAILS: &str = "original-fails";
    pub(crate) const NONDETERMINISTIC: &str = "nondeterministic";
    pub(crate) const FEWER_OBJECTS: &str = "fewer-objects";
    pub(crate) const NOT_COUNTED: &str = "objects-not-counted";
}

const NEEDS_MAIN: &str = "to verify a library, add a file with a `main` that exercises it";

/// Whether the linker's messages say that no source has a `main`.
pub(crate) fn lacks_main(messages: &str) -> bool {
    messages.contains("`main'") && messages.contains("_start")
}

/// The program before or after.
pub(crate) struct Version<'a> {
    pub(crate) toolchain: &'a Toolchain,
    pub(crate) sources: &'a [Source],
    /// For a copy, the folder that stands for the root of the file system.
    pub(crate) root: Option<&'a Path>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Same,
    Different,
    /// No difference was found, and one could have been missed.
    Inconclusive,
}

pub(crate) struct Verification {
    pub(crate) conclusion: Conclusion,
    pub(crate) reports: Vec<Report>,
    /// The first run of the original, if it was built.
    pub(crate) original: Option<Observation>,
    pub(crate) converted: Option<Observation>,
    /// Whether the ARC version was the migrator's, and not the user's own.
    pub(crate) is_of_copy: bool,
}

impl Verification {
    /// For a program of which nothing was converted, and so nothing run.
    pub(crate) fn not_attempted() -> Self {
        Self {
            conclusion: Conclusion::Inconclusive,
            reports: Vec::new(),
            original: None,
            converted: None,
            is_of_copy: false,
        }
    }
}

pub(crate) fn verify(
    original: &Version<'_>,
    converted: &Version<'_>,
    invocation: &Invocation<'_>,
) -> Result<Verification> {
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    let mut trial = Trial { scratch: scratch.path(), invocation, result: Verification::not_attempted() };
    let findings = trial.run(original, converted)?;
    if let Some(note) = original.toolchain.choice() {
        _ = writeln!(io::stderr(), "{note}");
    }
    let mut result = Verification { is_of_copy: converted.root.is_some(), ..trial.result };
    let has = |weight: Weight| findings.iter().any(|finding| finding.weight == weight);
    result.conclusion = match (has(Weight::Difference), has(Weight::Doubt)) {
        (true, _) => Conclusion::Different,
        (false, true) => Conclusion::Inconclusive,
        (false, false) => Conclusion::Same,
    };
    // A copy is gone by the time that anyone follows a path into it.
    let places = Places::new(if converted.root.is_some() { original.sources } else { converted.sources });
    result.reports.extend(findings.into_iter().map(|finding| places.report(finding)));
    Ok(result)
}

struct Trial<'a> {
    scratch: &'a Path,
    invocation: &'a Invocation<'a>,
    result: Verification,
}

impl Trial<'_> {
    fn run(&mut self, original: &Version<'_>, converted: &Version<'_>) -> Result<Vec<Finding>> {
        // One name for both, since a program may print its own.
        let name = if let [only] = original.sources { only.path.file_stem() } else { None };
        let program = |side: &str| self.scratch.join(side).join(name.unwrap_or("program".as_ref()));
        let (before, after) = (program("mrc"), program("arc"));
        if let Some(messages) = self.build(original, &before)? {
            let doubt = |message: &str| Finding::new(Weight::Doubt, codes::BUILD, message);
            return Ok(vec![if messages.as_deref().is_some_and(lacks_main) {
                doubt("no source has a `main`, so there is no program to run").notes([NEEDS_MAIN])
            } else {
                doubt("the original does not build as MRC").notes(messages).notes([compare::ARC_ALREADY])
            }]);
        }
        let choice = original.toolchain.choice();
        converted.toolchain.follow(original.toolchain);
        let failure = self.build(converted, &after)?;
        // Both must be built on one Foundation, though only one of them may need GNUstep's.
        original.toolchain.follow(converted.toolchain);
        if failure.is_none() && original.toolchain.choice() != choice {
            return self.run(original, converted);
        }
        if let Some(messages) = failure {
            let finding = Finding::new(Weight::Difference, codes::BUILD, "the ARC version does not build");
            return Ok(vec![finding.notes(messages)]);
        }
        let normaliser = normalise::Normaliser::new([original, converted]);
        let observe = |program: &Path| execute::observe(program, self.invocation, &normaliser);
        let first = &*self.result.original.insert(observe(&before)?);
        if let Some(finding) = compare::unusable(first) {
            return Ok(vec![finding]);
        }
        // Between the two runs of the original, so that a clock which it prints cannot tick unnoticed.
        let changed = &*self.result.converted.insert(observe(&after)?);
        Ok(compare::compare(first, &observe(&before)?, changed))
    }

    /// If it fails, gives what other tools printed. Our own compiler's errors join the result.
    fn build(&mut self, version: &Version<'_>, program: &Path) -> Result<Option<Option<String>>> {
        program.parent().map_or(Ok(()), fs::create_dir_all).context("cannot make a temporary folder")?;
        let outcome = version.toolchain.build(version.sources, program)?;
        if outcome.product.is_some() {
            return Ok(None);
        }
        for mut report in outcome.reports.into_iter().filter(|report| report.severity == Severity::Error) {
            if let Some(inner) = version.root.and_then(|root| report.at.path.strip_prefix(root).ok()) {
                report.at.path = PathBuf::from("/").join(inner);
                report.notes.push("this is the converted text, which `objc-arc migrate` shows".into());
                (report.labels, report.fixes) = (Vec::new(), Vec::new());
            }
            self.result.reports.push(report);
        }
        // The choice of a Foundation is told once, by `verify`.
        let messages = outcome.messages.replacen(version.toolchain.choice().unwrap_or_default(), "", 1);
        let messages = normalise::without_root(messages.trim(), version.root);
        Ok(Some(Some(messages).filter(|text| !text.is_empty())))
    }
}
