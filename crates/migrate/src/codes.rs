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
pub(crate) const HELD_BACK: &str = "held-back";
pub(crate) const CXX_OWNERSHIP: &str = "cxx-ownership";
pub(crate) const UNREAD_CXX: &str = "unread-cxx";
pub(crate) const COUNT_DIFFERS: &str = "count-differs";
pub(crate) const INTERNAL: &str = "internal-error";

// Warnings: converted, and worth a look.
pub(crate) const LEAK: &str = "mrc-leak";
pub(crate) const OVER_RELEASE: &str = "mrc-over-release";
pub(crate) const GUESS: &str = "guessed-type";
pub(crate) const KEPT_COUNT: &str = "kept-count";
pub(crate) const CHANGED_LIFETIME: &str = "changed-lifetime";
pub(crate) const UNSAFE_REFERENCE: &str = "unsafe-reference";
pub(crate) const SKIPPED_RELEASE: &str = "skipped-release";
pub(crate) const ASSUMED_ARC: &str = "assumed-arc";
pub(crate) const GARBAGE_COLLECTION: &str = "garbage-collection";
pub(crate) const UNCONVERTED_BRANCH: &str = "unconverted-branch";

// Notes: why a decision was taken.
pub(crate) const DECISION: &str = "ownership-decision";
pub(crate) const UNPAIRED: &str = "unpaired-body";

/// Starts the comment that a partial conversion puts at each site which is left to a person.
pub const SITE_MARK: &str = "// FIXME(objc-arc):";

/// Every code that [`explain`] knows.
pub const CODES: &[&str] = &[
    RETAIN_COUNT,
    MEMORY_OVERRIDE,
    UNBALANCED_RELEASE,
    NEEDS_OWNER,
    AMBIGUOUS_OWNERSHIP,
    IRREGULAR_POOL,
    RAW_COPY,
    DEALLOC_ORDER,
    NOT_EDITABLE,
    TIED_TO_MRC,
    HELD_BACK,
    CXX_OWNERSHIP,
    UNREAD_CXX,
    COUNT_DIFFERS,
    INTERNAL,
    LEAK,
    OVER_RELEASE,
    GUESS,
    KEPT_COUNT,
    CHANGED_LIFETIME,
    UNSAFE_REFERENCE,
    SKIPPED_RELEASE,
    ASSUMED_ARC,
    GARBAGE_COLLECTION,
    UNCONVERTED_BRANCH,
    DECISION,
    UNPAIRED,
];

/// The sentences that explain a code of the migrator. `None` for any other code.
pub fn explain(code: &str) -> Option<&'static [&'static str]> {
    Some(match code {
        RETAIN_COUNT => &[
            "The code asks for `retainCount`",
            "Track the users yourself, or hold the object weakly",
            "It is only printed, and the number may differ",
        ],
        MEMORY_OVERRIDE => &[
            "The class overrides `retain` or `release`, and is no singleton",
            "Remove the override, or keep the file MRC",
        ],
        UNBALANCED_RELEASE => &[
            "The code sends `dealloc` itself, or makes the selector of a count from its name",
            "Let the last owner give the object up",
        ],
        NEEDS_OWNER => {
            &["A block would own itself, in a place with no room for a local", "Put it in a strong variable"]
        }
        AMBIGUOUS_OWNERSHIP => &[
            "A count passes on some paths only, or a release could mean two things",
            "Give each path or count a variable of its own",
        ],
        IRREGULAR_POOL => &[
            "A pool is used as another object",
            "Declare it as a pool wherever it goes, and only drain it",
            "The pool fits no block, and is pushed and popped by hand",
        ],
        RAW_COPY => &[
            "An object pointer is copied as bytes or exchanged atomically, or a non-object is taken for an object",
            "Use a typed call",
        ],
        DEALLOC_ORDER => &["Work follows `[super dealloc]` and cannot move before it", "Reorder it"],
        NOT_EDITABLE => {
            &["The edit lies in a header outside the project, or partly in a macro", "Expand the macro there"]
        }
        TIED_TO_MRC => &["Converting it would break a file that stays MRC", "Mend that file first"],
        HELD_BACK => {
            &["The error that keeps this file as MRC lies in another file", "Mend the line that it names"]
        }
        CXX_OWNERSHIP => {
            &["C++ holds or passes an object in a way that ARC would change", "Follow the note at the site"]
        }
        UNREAD_CXX => {
            &["C++ that could not be followed may have to do with objects", "Move that into a plain function"]
        }
        GARBAGE_COLLECTION => &["This had a meaning only under the garbage collector"],
        COUNT_DIFFERS => &[
            "The audit found that the converted code changes a count otherwise than the original",
            "Make the two agree at the place that it names",
        ],
        CHANGED_LIFETIME => &["An object whose `dealloc` has effects may die sooner or later than it did"],
        UNPAIRED => &["`audit` found a function or method in only one of the two versions"],
        INTERNAL => &["A fault of objc-arc", "Report it with the file"],
        LEAK => &["The MRC code leaked this object, and ARC frees it"],
        OVER_RELEASE => &["The MRC code released this object too often, and ARC does not"],
        KEPT_COUNT => &["A count is program logic, and stays in other words"],
        UNSAFE_REFERENCE => &["The reference is `__unsafe_unretained`, and can dangle as it could before"],
        SKIPPED_RELEASE => &["A `longjmp` skips the releases that ARC adds, so objects may leak"],
        GUESS => &["The edit rests on a naming convention, because a header is missing"],
        ASSUMED_ARC => &["The file was left alone, but would need edits if it is MRC"],
        UNCONVERTED_BRANCH => &["An `#if` branch with retains or releases could not be read"],
        DECISION => {
            &["Each verdict that is not the obvious one has an `ownership-decision` note with its evidence"]
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_code_is_explained_as_the_manual_does() {
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/migration.md")).unwrap();
        let declarations =
            include_str!("codes.rs").lines().filter(|line| line.starts_with("pub(crate) const"));
        for code in declarations.filter_map(|line| line.split('"').nth(1)) {
            assert!(super::CODES.contains(&code), "{code} is not among CODES");
            let sentences = super::explain(code).unwrap_or_else(|| panic!("{code} has no explanation"));
            assert!(sentences.iter().all(|sentence| manual.contains(sentence)), "{code}");
        }
    }
}
