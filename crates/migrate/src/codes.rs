//! The stable codes of the migrator's diagnostics. `docs/migration.md` explains each.

// Errors: the file is left to a person.
pub(crate) const RETAIN_COUNT: &str = "retain-count";
pub(crate) const MEMORY_OVERRIDE: &str = "memory-override";
pub(crate) const UNBALANCED_RELEASE: &str = "unbalanced-release";
pub(crate) const NEEDS_OWNER: &str = "needs-owner";
pub(crate) const AMBIGUOUS_OWNERSHIP: &str = "ambiguous-ownership";
pub(crate) const IRREGULAR_POOL: &str = "irregular-pool";
pub(crate) const RAW_COPY: &str = "raw-copy";
pub(crate) const DEALLOC_ORDER: &str = "dealloc-order";
pub(crate) const NOT_EDITABLE: &str = "not-editable";
pub(crate) const TIED_TO_MRC: &str = "tied-to-mrc";
pub(crate) const INTERNAL: &str = "internal-error";

// Warnings: converted, and worth a look.
pub(crate) const LEAK: &str = "mrc-leak";
pub(crate) const OVER_RELEASE: &str = "mrc-over-release";
pub(crate) const GUESS: &str = "guessed-type";
pub(crate) const KEPT_COUNT: &str = "kept-count";
pub(crate) const UNSAFE_REFERENCE: &str = "unsafe-reference";
pub(crate) const ASSUMED_ARC: &str = "assumed-arc";
pub(crate) const UNCONVERTED_BRANCH: &str = "unconverted-branch";

// Notes: why a decision was taken.
pub(crate) const DECISION: &str = "ownership-decision";
