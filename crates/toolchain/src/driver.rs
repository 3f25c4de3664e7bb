//! From source files to a program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use objc_arc_frontend::{Database, STACK_SIZE};
use objc_arc_project::Source;

use crate::choice::{Base, Switch};
use crate::tool::{self, Tool};
use crate::{
    Compiler, Error, Foundation, FoundationChoice, Gnustep, Language, Linkage, Options, Outcome,
    Preprocessed, offsets,
};

/// What the built-in compiler can show in place of an object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// The source's functions, with what ARC does in them.
    Arc,
    C,
}

/// Builds programs. A source is compiled with ARC unless its flags say `-fno-objc-arc`.
#[derive(Debug)]
pub struct Toolchain {
    pub(crate) options: Options,
    /// `None` where the system has its own.
    pub(crate) foundation: Option<Base>,
    pub(crate) switch: OnceLock<Switch>,
}

impl Toolchain {
    /// On macOS it uses the system's clang and Foundation, whatever `options` ask for.
    pub fn new(options: Options) -> Result<Self, Error> {
        if cfg!(target_os = "macos") {
            return Ok(Self::on(Options { compiler: Compiler::Clang, ..options }, None));
        }
        let names_gnustep = options.link_flags.iter().any(|flag| flag == "-lgnustep-base");
        let base = match options.foundation {
            FoundationChoice::Gnustep => Base::Gnustep(Gnustep::find()?),
            FoundationChoice::Automatic if names_gnustep => Base::Gnustep(Gnustep::find()?),
            FoundationChoice::Automatic | FoundationChoice::Embedded => Base::Embedded(Foundation::unpack()?),
        };
        Ok(Self::on(options, Some(base)))
    }

    pub(crate) fn on(options: Options, foundation: Option<Base>) -> Self {
        Self { options, foundation, switch: OnceLock::new() }
    }

    pub(crate) fn gnustep(&self) -> Option<&Gnustep> {
        if let Some(Base::Gnustep(gnustep)) = &self.foundation { Some(gnustep) } else { None }
    }

    /// Compiles and links. On the embedded Foundation, the program has its own copy of that and of the
    /// runtime, so it needs nothing but the C library to run. `output` is left as it was if the code has errors.
    pub fn build(&self, sources: &[Source], output: &Path) -> Result<Outcome<()>, Error> {
        self.attempt(|this| this.compile_and_link(sources, output))
    }

    fn compile_and_link(&self, sources: &[Source], output: &Path) -> Result<Outcome<()>, Error> {
        let Outcome { product, reports, messages } = self.compile_all(sources)?;
        let Some(objects) = product else { return Ok(Outcome { product: None, reports, messages }) };
        let mut inputs: Vec<OsString> = objects.iter().map(OsString::from).collect();
        if sources.iter().any(|source| self.language(source).is_cxx()) {
            inputs.push(if self.foundation.is_some() { "-lstdc++" } else { "-lc++" }.into());
        }
        let mut linked = self.link_all(&inputs, output)?;
        for (object, source) in objects.iter().zip(sources) {
            linked.messages =
                linked.messages.replace(&*object.to_string_lossy(), &source.path.to_string_lossy());
        }
        Ok(Outcome {
            product: linked.product,
            reports,
            messages: messages + &linked.messages.replace("<stdin>:", ""),
        })
    }

    /// The objects are files of the cache, in the order of the sources.
    pub fn compile(&self, sources: &[Source]) -> Result<Outcome<Vec<PathBuf>>, Error> {
        self.attempt(|this| this.compile_all(sources))
    }

    pub(crate) fn compile_all(&self, sources: &[Source]) -> Result<Outcome<Vec<PathBuf>>, Error> {
        self.for_each(sources, |db, source| match self.external_language(source) {
            Some(language) => self.compile_external(source, language),
            None => self.compile_builtin(db, source),
        })
    }

    pub fn preprocess(&self, sources: &[Source]) -> Result<Outcome<Vec<Preprocessed>>, Error> {
        self.attempt(|this| {
            this.for_each(sources, |db, source| match this.external_language(source) {
                Some(language) => this.preprocess_external(source, language),
                None => this.preprocess_builtin(db, source),
            })
        })
    }

    /// Files that are not Objective-C have an empty listing.
    pub fn list(&self, sources: &[Source], listing: Listing) -> Result<Outcome<Vec<String>>, Error> {
        self.attempt(|this| this.list_all(sources, listing))
    }

    fn list_all(&self, sources: &[Source], listing: Listing) -> Result<Outcome<Vec<String>>, Error> {
        self.for_each(sources, |db, source| {
            if self.language(source) != Language::ObjectiveC {
                return Ok(Outcome::of_tool(Some(String::new()), &[]));
            }
            Ok(self.lower(db, source)?.map(|program| match listing {
                Listing::Arc => program.to_listing(db),
                Listing::C => program.to_c(db, self.options.debug),
            }))
        })
    }

    /// A shared library gets no copy of the runtime or Foundation: it uses those of the program that loads it.
    pub fn link(&self, objects: &[OsString], output: &Path) -> Result<Outcome<()>, Error> {
        self.attempt(|this| this.link_all(objects, output))
    }

    fn link_all(&self, objects: &[OsString], output: &Path) -> Result<Outcome<()>, Error> {
        let linker = if self.options.compiler == Compiler::Clang { Tool::clang()? } else { Tool::gcc()? };
        // A linker that fails deletes its output, which must not be the last good one.
        let unwritable = |cause| Error::Output { path: output.to_owned(), cause };
        let folder =
            output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_special = output.metadata().is_ok_and(|file| !file.is_file());
        let scratch = (!is_special).then(|| tempfile::tempdir_in(folder)).transpose().map_err(unwritable)?;
        let staged = scratch
            .as_ref()
            .map_or(output.to_owned(), |it| it.path().join(output.file_name().unwrap_or_default()));
        let mut command = linker.command();
        command.arg("-o").arg(&staged).args(objects);
        if let Some(gnustep) = self.gnustep() {
            if self.options.link_flags.iter().any(|flag| flag == "-static" || flag == "-static-pie") {
                return Err(Error::StaticGnustep);
            }
            command.args(gnustep.link_flags()?);
        }
        // Ours stands in for the system's.
        command.args(
            self.options.link_flags.iter().filter(|flag| self.foundation.is_none() || *flag != "-lobjc"),
        );
        if self.gnustep().is_some_and(|gnustep| gnustep.is_gccs) {
            command.args(offsets::object(objects.iter().chain(&self.options.link_flags))?);
        }
        match &self.foundation {
            _ if self.options.shared => command.arg("-shared"),
            Some(Base::Gnustep(_)) => command.args(["-lm", "-rdynamic"]),
            Some(Base::Embedded(foundation)) => command
                .arg(foundation.library()?)
                .args(foundation.runtime().link_flags(Linkage::Static)?)
                .args(["-lm", "-rdynamic"]),
            None => &mut command,
        };
        if self.foundation.is_none() {
            command.args(["-framework", "Foundation"]);
        }
        let result = tool::run(&mut command, &[])?;
        if result.status.success() && !is_special {
            std::fs::rename(&staged, output).map_err(unwritable)?;
        }
        Ok(Outcome::of_tool(result.status.success().then_some(()), &[result.stdout, result.stderr].concat()))
    }

    fn language(&self, source: &Source) -> Language {
        self.options.language.or_else(|| Language::of(&source.path)).unwrap_or(Language::ObjectiveC)
    }

    /// `None` if the file is for our own compiler.
    fn external_language(&self, source: &Source) -> Option<Language> {
        Some(self.language(source))
            .filter(|&it| it != Language::ObjectiveC || self.options.compiler != Compiler::Builtin)
    }

    /// Runs `job` on every core. The files share one database, so each header is read once.
    fn for_each<T: Send>(
        &self,
        sources: &[Source],
        job: impl Fn(&Database, &Source) -> Result<Outcome<T>, Error> + Sync,
    ) -> Result<Outcome<Vec<T>>, Error> {
        let (db, next, job) = (Database::default(), &AtomicUsize::new(0), &job);
        let workers = thread::available_parallelism().map_or(1, usize::from).min(sources.len());
        let mut results = thread::scope(|scope| {
            let start = |_| {
                let db = db.clone();
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
                    let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                    indices
                        .map_while(|index| Some((index, job(&db, sources.get(index)?))))
                        .collect::<Vec<_>>()
                })
            };
            let threads = (0..workers).map(start).collect::<Result<Vec<_>, _>>().map_err(Error::Thread)?;
            let finish = |thread: thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            Ok(threads.into_iter().flat_map(finish).collect::<Vec<_>>())
        })?;
        results.sort_by_key(|(index, _)| *index);
        Ok(Outcome::all(results.into_iter().map(|(_, result)| result).collect::<Result<_, _>>()?))
    }
}
