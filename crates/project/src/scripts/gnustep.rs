//! The lines for GNUstep's makefiles.

use super::block::{Dialect, ON};
use super::make::for_clang;

/// `ADDITIONAL_LDFLAGS` would also reach the merging of a subproject, which takes no shared library.
const RUNTIME: &str = "\
# GCC's runtime has no ARC, so objc-arc's stands in for it.
ifeq ($(OBJC_RUNTIME_LIB),gnu)
  OBJC_ARC_CFLAGS := $(shell objc-arc config --foundation gnustep --cflags)
  OBJC_ARC_LIBS := $(shell objc-arc config --foundation gnustep --libs)
  ADDITIONAL_CPPFLAGS += -Qunused-arguments $(OBJC_ARC_CFLAGS)
  ALL_LDFLAGS += $(OBJC_ARC_LIBS)
endif";

/// Make takes a `#` in the name of a variable for a comment, even after a backslash.
const HASH: &str = "objc_arc_hash";

pub(super) struct GnustepMake {
    pub(super) needs_hash: bool,
}

impl Dialect for GnustepMake {
    fn tools(&self) -> Vec<String> {
        let mut lines = for_clang(["CC", "CXX"].into_iter());
        lines.extend(RUNTIME.lines().map(String::from));
        lines
    }

    fn for_all(&self) -> Option<Vec<String>> {
        Some(["OBJC", "OBJCC"].map(|language| format!("ADDITIONAL_{language}FLAGS += {ON}")).into())
    }

    fn before_files(&self) -> Vec<String> {
        Vec::from_iter(self.needs_hash.then(|| format!("{HASH} = \\#")))
    }

    /// Its lists of files cannot hold a name with these characters, and a variable's name cannot either.
    fn for_file(&self, name: &str, flag: &str) -> Option<String> {
        let escaped = name.replace('$', "$$").replace('#', &format!("$({HASH})"));
        (!name.contains([' ', ':', '=', ';', '\\'])).then(|| format!("{escaped}_FILE_FLAGS += {flag}"))
    }
}
