//! Which files of an Objective-C++ unit are read as C++.
//!
//! Only the project's are. An SDK's headers say the same about ownership in C, and so are read once
//! for `.m` and `.mm` files alike. The C++ library is not read at all: `sema` knows its containers.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::Preprocessor;
use super::macros::Macro;
use super::search::Request;
use crate::Symbol;
use crate::db::Provenance;
use crate::lex::tokenize;
use crate::source::{FileId, Span};

/// The headers of the C library that C++ offers with a `c` before their name.
const FROM_C: &str = "assert ctype errno fenv float inttypes iso646 limits locale math setjmp signal \
    stdalign stdarg stdbool stddef stdint stdio stdlib string time uchar wchar wctype";

const LIBRARY: &str = "algorithm any array atomic barrier bit bitset ccomplex charconv chrono codecvt \
    compare complex concepts condition_variable coroutine ctgmath cxxabi.h deque exception execution \
    expected filesystem flat_map flat_set format forward_list fstream functional future generator \
    hash_map hash_set initializer_list iomanip ios iosfwd iostream istream iterator latch limits list \
    locale map mdspan memory memory_resource mutex new numbers numeric optional ostream print queue \
    random ranges ratio regex scoped_allocator semaphore set shared_mutex source_location span \
    spanstream sstream stack stacktrace stdexcept stdfloat stop_token streambuf string string_view \
    strstream syncstream system_error thread tuple type_traits typeindex typeinfo unordered_map \
    unordered_set utility valarray variant vector version";

const LIBRARY_FOLDERS: [&str; 5] = ["bits/", "experimental/", "ext/", "tr1/", "backward/"];

/// As clang 19 defines it by default.
static CPLUSPLUS: LazyLock<Arc<Macro>> = LazyLock::new(|| {
    let tokens = tokenize("__cplusplus 201703L", FileId::NONE);
    Arc::new(Macro::parse(&tokens[..2], Span::NONE).expect("the definition is well formed"))
});

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    extensions.contains(&path.extension().and_then(|end| end.to_str()).unwrap_or_default())
}

/// `stated` is what its flags say.
pub(super) fn is_cxx_source(path: &Path, stated: Option<bool>) -> bool {
    has_extension(path, &["hh", "hpp", "hxx"]) || stated.unwrap_or_else(|| has_extension(path, &["mm", "M"]))
}

impl Preprocessor<'_> {
    fn is_in_project(&self) -> bool {
        self.frame().includer.provenance == Provenance::Project
    }

    /// Call it between segments, when the current file may be another.
    pub(crate) fn choose_language(&mut self) {
        let wanted = self.is_in_project();
        if self.is_cxx_unit && self.reads_cxx() != wanted {
            self.state.define(CPLUSPLUS.name, wanted.then(|| Arc::clone(&CPLUSPLUS)));
        }
    }

    pub(crate) fn reads_cxx(&mut self) -> bool {
        self.state.definition(CPLUSPLUS.name).is_some_and(|found| Arc::ptr_eq(found, &CPLUSPLUS))
    }

    /// Whether a syntax error here may only mean that a system header is written in C++.
    pub(crate) fn excuses_errors(&mut self) -> bool {
        let is_excused = !self.is_in_project() && self.is_cxx_unit;
        if is_excused {
            self.state.forbid_replay();
        }
        is_excused
    }

    /// What to read for an include in C++. `None` for a library that is written in C++.
    pub(crate) fn for_cxx(&mut self, request: Request) -> Option<Request> {
        if !self.reads_cxx() {
            return Some(request);
        }
        let name = request.name.as_str();
        let found = self.find(request);
        if !request.angled && found.is_some_and(|found| found.provenance == Provenance::Project) {
            return Some(request);
        }
        if let Some(plain) = name.strip_prefix('c').filter(|rest| FROM_C.split(' ').any(|each| each == *rest))
        {
            return Some(Request { name: Symbol::new(&format!("{plain}.h")), angled: true, next: false });
        }
        let is_library = LIBRARY.split_whitespace().any(|each| each == name)
            || found.is_none() && LIBRARY_FOLDERS.iter().any(|folder| name.starts_with(folder))
            || found.is_some_and(|found| found.provenance == Provenance::System)
                && has_extension(Path::new(name), &["", "hpp", "hh", "hxx", "h++"]);
        (!is_library).then_some(request)
    }
}
