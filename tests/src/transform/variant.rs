//! The cases, and the variant that a seed makes of one.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use super::Reshaping;
use super::reshapings::Change;
use super::source::{MAIN, Source};

const MAX_RESHAPINGS: usize = 4;

/// An MRC program of one file that has a faithful conversion.
pub struct Case {
    /// Its path from `tests/cases`.
    pub name: String,
    /// Without the first line, which describes it and which the tool must not see.
    pub text: String,
    pub expected: String,
}

impl Case {
    pub fn all() -> Vec<Self> {
        let read = |folder: &str, path: &Path| {
            let text = fs::read_to_string(path).unwrap();
            let (description, text) = text.split_once('\n').unwrap();
            (!description.starts_with("// manual:")).then(|| Self {
                name: format!("{folder}/{}", path.file_name().unwrap().display()),
                text: text.to_owned(),
                expected: fs::read_to_string(path.with_extension("expected")).unwrap(),
            })
        };
        let of = |folder| crate::cases(folder).into_iter().filter_map(move |path| read(folder, &path));
        ["behaviour", "migration"].into_iter().flat_map(of).collect()
    }
}

/// A case in another shape.
pub struct Variant<'a> {
    pub case: &'a Case,
    /// What was done, in order, each with the form that it took.
    pub steps: Vec<(Reshaping, String)>,
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    /// The files that are left MRC on purpose.
    pub mrc: Vec<String>,
}

impl<'a> Variant<'a> {
    pub fn from_seed(cases: &'a [Case], seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let case = &cases[rng.usize(..cases.len())];
        loop {
            let mut plan: Vec<Reshaping> =
                (0..rng.usize(1..=MAX_RESHAPINGS)).filter_map(|_| rng.choice(Reshaping::ALL)).collect();
            // The others work on one file, so a split comes last and once.
            plan.sort_by_key(|&each| each == Reshaping::Split);
            plan.dedup_by(|next, last| next == last && *last == Reshaping::Split);
            let variant = Self::new(case, &plan, rng.u64(..));
            // A plan can find no site, but any program with a `main` can be split.
            if !variant.steps.is_empty() {
                return variant;
            }
        }
    }

    /// Applies those of `plan` that find a site. Nothing may follow a split.
    pub fn new(case: &'a Case, plan: &[Reshaping], seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let files = vec![(MAIN.to_owned(), case.text.clone())];
        let mut variant = Self { case, steps: Vec::new(), files, mrc: Vec::new() };
        for &reshaping in plan {
            let source = Source::new(&variant.files[0].1, variant.steps.len() + 1);
            let Some(Change { form, files, mrc }) = reshaping.apply(&source, rng) else { continue };
            variant.steps.push((reshaping, form));
            (variant.files, variant.mrc) = (files, mrc);
        }
        variant
    }

    /// Such as `behaviour/count_posted.m: helper (`release`, 3 deep), split (Job.m stays MRC)`.
    pub fn describe(&self) -> String {
        let steps: Vec<String> =
            self.steps.iter().map(|(reshaping, form)| format!("{} ({form})", reshaping.name())).collect();
        format!("{}: {}", self.case.name, steps.join(", "))
    }

    /// The arguments with which `objc-arc`, in the variant's folder, verifies it.
    pub(super) fn verify_arguments<'s>(&'s self, flags: &'s [String]) -> Vec<&'s str> {
        let mrc = self.mrc.iter().flat_map(|name| ["--mrc", name]);
        ["verify"].into_iter().chain(mrc).chain(flags.iter().map(String::as_str)).collect()
    }

    pub(super) fn write_to(&self, folder: &Path) {
        fs::create_dir_all(folder).unwrap();
        self.files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    }
}
