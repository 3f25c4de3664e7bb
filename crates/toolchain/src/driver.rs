//! From source files to a program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use objc_arc_frontend::{Database, STACK_SIZE};
use objc_arc_project::Source;

use crate::choice::{Base, Switch};
use crate::{
    Compiler, Error, Foundation, FoundationChoice, Gnustep, Language, Options, Outcome, Preprocessed,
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
        let mut linked = self.link(&inputs, output)?;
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

    fn language(&self, source: &Source) -> Language {
        let named = Language::of(&source.path).unwrap_or(Language::ObjectiveC);
        self.options.language.unwrap_or(match source.flags.is_cxx.filter(|_| named.is_objective()) {
            Some(true) => Language::ObjectiveCxx,
            Some(false) => Language::ObjectiveC,
            None => named,
        })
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
