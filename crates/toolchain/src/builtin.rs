//! Compiles one file with our frontend and code generator, and then GCC.
//!
//! The C text stands for all that the object depends on: every header and every flag of the frontend
//! has had its effect by then. So it is the cache key, and a hit skips only GCC, which is most of the time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use objc_arc_codegen::{self as codegen, Program};
use objc_arc_frontend::diagnostics::{Diagnostic, Report, Severity, codes};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::{Analysis, Database, Mode, Unit};
use objc_arc_project::{CompileFlags, Source};

use crate::tool::{self, Tool};
use crate::{Error, Outcome, Preprocessed, Toolchain, objects};

impl Toolchain {
    fn unit(&self, db: &Database, source: &Source) -> Result<Unit, Error> {
        let file = db.open(&source.path).ok_or_else(|| Error::MissingSource(source.path.clone()))?;
        let mut flags = CompileFlags::clone(&source.flags);
        self.gnustep().inspect(|gnustep| gnustep.adjust(&mut flags));
        flags.system_dirs.extend(self.foundation.iter().flat_map(|foundation| foundation.include_dirs()));
        let mode = if flags.arc == Some(false) { Mode::Mrc } else { Mode::Arc };
        Ok(db.unit(file, &Arc::new(flags), mode, &[]))
    }

    pub(crate) fn lower(&self, db: &Database, source: &Source) -> Result<Outcome<Program>, Error> {
        let analysis = db.analyze(self.unit(db, source)?);
        let mut diagnostics = findings(&analysis);
        let mut product = None;
        if diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error) {
            let mut options = codegen::Options::default();
            options.optimise = self.options.optimisation.is_some();
            options.arc_exceptions = source.flags.arc_exceptions == Some(true);
            options.gcc_classes = self.gnustep().is_some_and(|gnustep| gnustep.is_gccs);
            product =
                codegen::lower(db, &analysis, options).map_err(|errors| diagnostics.extend(errors)).ok();
        }
        Ok(Outcome { product, reports: reports(db, &diagnostics), messages: String::new() })
    }

    pub(crate) fn compile_builtin(&self, db: &Database, source: &Source) -> Result<Outcome<PathBuf>, Error> {
        let Outcome { product, mut reports, messages } = self.lower(db, source)?;
        let Some(program) = product else { return Ok(Outcome { product: None, reports, messages }) };
        let (gcc, text, flags) = (Tool::gcc()?, program.to_c(db, true), self.options.generation_flags());
        let key = gcc.key().with_words(codegen::C_FLAGS).with_words(&flags).with(&text);
        let product = objects::object(&key, |object| {
            let mut command = gcc.command();
            command.args(codegen::C_FLAGS).args(&flags).args([
                "-pipe",
                "-fno-diagnostics-show-caret",
                "-x",
                "c",
                "-c",
                "-",
                "-o",
            ]);
            let output = tool::run(command.arg(object), text.as_bytes())?;
            if !output.status.success() {
                reports.extend(rejections(db, &source.path, &String::from_utf8_lossy(&output.stderr)));
            }
            Ok(output.status.success())
        })?;
        Ok(Outcome { product, reports, messages })
    }

    pub(crate) fn preprocess_builtin(
        &self,
        db: &Database,
        source: &Source,
    ) -> Result<Outcome<Preprocessed>, Error> {
        let result = db.preprocess(self.unit(db, source)?);
        let files =
            result.files.iter().map(|&(file, is_system)| (db.path(file).to_owned(), is_system)).collect();
        let is_sound = result.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error);
        let product = is_sound.then(|| Preprocessed { text: result.text.into_bytes(), files });
        Ok(Outcome { product, reports: reports(db, &result.diagnostics), messages: String::new() })
    }
}

/// With a header missing, whatever else is wrong may follow from that.
fn findings(analysis: &Analysis) -> Vec<Diagnostic> {
    let missing = analysis.missing_headers().iter();
    let errors: Vec<Diagnostic> = missing
        .map(|header| {
            Diagnostic::error(codes::MISSING_HEADER, header.span, format!("cannot find `{}`", header.name))
        })
        .collect();
    if errors.is_empty() { analysis.check() } else { errors }
}

fn reports(db: &Database, diagnostics: &[Diagnostic]) -> Vec<Report> {
    diagnostics.iter().map(|diagnostic| db.report(diagnostic)).collect()
}

/// GCC checks the types of plain C for us. Its errors carry the source's lines, and are reported there.
fn rejections(db: &Database, source: &Path, stderr: &str) -> Vec<Report> {
    let located = |text: &str| {
        let (place, message) = text.split_once(": error: ").or_else(|| text.split_once(": Error: "))?;
        let path = place.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == ':');
        let line: usize = place[path.len()..].split(':').nth(1)?.parse().ok()?;
        let file = db.open(Path::new(path))?;
        let contents = db.contents(file).ok()?;
        let mut lines = contents.as_str().split_inclusive('\n');
        let start: usize = lines.by_ref().take(line.checked_sub(1)?).map(str::len).sum();
        let text = lines.next()?;
        let range = start + text.len() - text.trim_start().len()..start + text.trim_end().len();
        Some(Diagnostic::error(
            codegen::codes::INVALID_CODE,
            Span::new(file, range.start.min(range.end)..range.end),
            in_source_terms(message),
        ))
    };
    let mut errors: Vec<Diagnostic> = stderr.lines().filter_map(located).collect();
    errors.dedup_by_key(|error| error.at);
    if let Some(file) = db.open(source).filter(|_| errors.is_empty()) {
        let message = "the C compiler could not make an object of this file";
        errors.push(
            Diagnostic::error(codegen::codes::UNSUPPORTED, Span::new(file, 0..0), message)
                .note(stderr.trim()),
        );
    }
    errors.iter().map(|error| db.report(error)).collect()
}

fn in_source_terms(message: &str) -> String {
    let mut text = message.to_owned();
    while let Some((before, after)) = text.split_once(" {aka ") {
        text = format!("{before}{}", after.split_once('}').map_or("", |(_, rest)| rest));
    }
    text.replace("'_Id'", "'id'").replace("'_Sel'", "'SEL'").replace('\'', "`")
}
