//! The lines for a plain makefile.
//!
//! Each setting is an `override`, since `make CFLAGS=-O2` would otherwise build converted files without ARC.

use super::Script;
use super::block::{Dialect, EXCEPTIONS, OFF, ON};
use super::recipes::Recipes;

/// Tests the source of a rule, so it holds wherever the objects go. `filter` would split a name at spaces.
const IS_LISTED: &str =
    "objc_arc_in = $(findstring <$<>,$1)$(findstring <$(subst $(CURDIR)/,,$(abspath $<))>,$1)";
/// In the order in which they outweigh each other.
const LISTS: [(&str, &str); 3] =
    [(OFF, "OBJC_ARC_OFF"), (ON, "OBJC_ARC_ON"), (EXCEPTIONS, "OBJC_ARC_EXCEPTIONS")];

/// As text in an assignment.
fn escaped(name: &str) -> String {
    name.replace('$', "$$").replace('\\', "\\$()").replace('#', "\\#")
}

/// Puts clang in place of each of these variables that names GCC.
pub(super) fn for_clang<'a>(compilers: impl Iterator<Item = &'a str>) -> Vec<String> {
    let switch = |name: &str| {
        let clang = if name.ends_with("XX") || name.ends_with("OBJCC") { "clang++" } else { "clang" };
        [
            format!("ifneq ($(findstring Free Software,$(shell $({name}) --version 2>/dev/null)),)"),
            format!("  override {name} := {clang} $(filter-out $(firstword $({name})) %gcc %g++,$({name}))"),
            "endif".to_owned(),
        ]
    };
    ["# GCC has no ARC.".to_owned()].into_iter().chain(compilers.flat_map(switch)).collect()
}

pub(super) struct Make {
    recipes: Recipes,
    uses_gnustep: bool,
    is_for_bsd: bool,
    /// One flag for all is not enough.
    has_modes: bool,
}

impl Make {
    pub(super) fn new(script: &Script<'_>) -> Self {
        let text = &script.text;
        let is_bsd = |line: &str| [".include", ".if", ".for"].iter().any(|word| line.starts_with(word));
        Self {
            recipes: Recipes::read(text, script.files.keys().map(String::as_str)),
            uses_gnustep: text.to_lowercase().contains("gnustep"),
            is_for_bsd: text.lines().any(is_bsd),
            has_modes: script
                .files
                .values()
                .any(|mode| !matches!(mode, super::Mode::Arc { exceptions: false, .. })),
        }
    }
}

impl Dialect for Make {
    fn tools(&self) -> Vec<String> {
        let compilers = || self.recipes.compilers.iter().map(String::as_str);
        let mut lines = for_clang(compilers());
        if self.uses_gnustep {
            // With the compiler, they come before GNUstep's own libraries in every command that links.
            let runtime = [
                "# Nor has its runtime, so objc-arc's stands in for it.",
                "ifneq ($(findstring -DGNU_RUNTIME,$(shell gnustep-config --objc-flags 2>/dev/null)),)",
                "  OBJC_ARC_RUNTIME := -Qunused-arguments $(shell objc-arc config --foundation gnustep --cflags --libs)",
            ];
            lines.extend(runtime.map(String::from));
            lines.extend(compilers().map(|name| format!("  override {name} += $(OBJC_ARC_RUNTIME)")));
            lines.push("endif".into());
        }
        lines
    }

    fn for_all(&self) -> Option<Vec<String>> {
        Some(self.recipes.variables.iter().map(|name| format!("override {name} += {ON}")).collect())
    }

    fn before_files(&self) -> Vec<String> {
        let note = "# These need each source to be compiled to an object of its own.";
        let mut lines = Vec::from_iter(self.recipes.compiles_together.then(|| note.to_owned()));
        lines.push(IS_LISTED.into());
        lines.extend(LISTS.map(|(_, list)| format!("{list} =")));
        let flags = LISTS.map(|(flag, list)| format!("$(if $(call objc_arc_in,$({list})),{flag})"));
        lines.push(format!("objc_arc_flags = {}", flags.join(" ")));
        lines.extend(
            self.recipes.variables.iter().map(|name| format!("%.o: override {name} += $(objc_arc_flags)")),
        );
        lines
    }

    fn for_file(&self, name: &str, flag: &str) -> Option<String> {
        let (_, list) = LISTS.iter().find(|(own, _)| *own == flag)?;
        Some(format!("{list} += <{}>", escaped(name)))
    }

    fn obstacle(&self) -> Option<String> {
        let reason = match self.recipes.doubt {
            _ if self.is_for_bsd => "they need GNU make",
            Some(doubt) => doubt,
            None if self.recipes.compiles_together && self.has_modes => "its sources need different flags",
            None if self.recipes.names_cc && self.uses_gnustep => {
                "a recipe names its compiler, which needs the runtime's flags"
            }
            None => return None,
        };
        Some(reason.into())
    }
}
