//! The diagnostic codes that `check` does not have: those of `migrate`, `build` and `verify`.

use objc_arc_frontend::diagnostics::rule;

use crate::verify::codes as verify;

pub(crate) struct Code {
    pub(crate) name: &'static str,
    /// The command that reports it.
    pub(crate) command: &'static str,
    /// The first says what happened, and the others what to do. None has its full stop.
    pub(crate) sentences: &'static [&'static str],
}

type Table = &'static [(&'static str, &'static [&'static str])];

const OF_BUILD: Table = &[
    (
        "invalid-code",
        &[
            "No compiler accepts this C or Objective-C, with or without ARC",
            "Mend the line as the message says",
        ],
    ),
    (
        "unsupported",
        &[
            "The built-in compiler cannot compile this, though clang may",
            "Build with `--compiler clang`, or write it another way",
        ],
    ),
];

const OF_VERIFY: Table = &[
    (
        verify::OUTPUT,
        &[
            "The ARC version prints something other than the original",
            "The first line that differs is quoted",
            "If a `dealloc` prints it, ARC frees that object at another time, which may be harmless",
        ],
    ),
    (
        verify::STATUS,
        &[
            "The ARC version has another exit status, or crashes",
            "Name one file at a time with `--mrc` to find the one whose conversion causes it",
        ],
    ),
    (
        verify::LEAK,
        &[
            "The ARC version leaves more objects of a class alive at exit",
            "If a cycle is shown, make one of its references weak",
        ],
    ),
    (
        verify::USE_AFTER_FREE,
        &[
            "The ARC version uses an object or a block that has been freed",
            "Hold it in a strong variable for as long as it is used",
        ],
    ),
    (
        verify::RUNAWAY,
        &[
            "The ARC version passes the limit on time or output, and the original does not",
            "If it is only slow, raise `--timeout`",
        ],
    ),
    (
        verify::BUILD,
        &[
            "One of the two versions does not build, so nothing was compared",
            "The paths must make a whole program: for a library, add a file with a `main` that exercises it",
            "Name with `--arc` the files that use ARC already",
        ],
    ),
    (
        verify::ORIGINAL_FAILS,
        &[
            "The original crashes, uses a freed object or passes a limit, so it cannot be compared with",
            "Mend it first, raise `--timeout`, or name with `--arc` the files that use ARC already",
        ],
    ),
    (
        verify::NONDETERMINISTIC,
        &[
            "Two runs of the original differ, and a change could hide behind that",
            "Keep times, random numbers and the order of threads out of what the program prints",
        ],
    ),
    (
        verify::FEWER_OBJECTS,
        &[
            "ARC frees objects that the original leaked",
            "That is harmless, unless the program counts on their staying alive",
        ],
    ),
    (
        verify::NOT_COUNTED,
        &[
            "The objects that are alive at exit could not be counted, so a new leak would go unseen",
            "The program ended by `_exit`, or runs on the system's runtime, as on macOS",
        ],
    ),
];

/// Those of one command stand together.
pub(crate) fn all() -> impl Iterator<Item = Code> {
    let of_migrate = objc_arc_migrate::CODES.iter().filter_map(|&name| {
        Some(Code { name, command: "migrate", sentences: objc_arc_migrate::explain(name)? })
    });
    let of = |command: &'static str, table: Table| {
        table.iter().map(move |&(name, sentences)| Code { name, command, sentences })
    };
    of_migrate
        .chain(of("build", OF_BUILD))
        .chain(of("verify", OF_VERIFY))
        .filter(|it| rule(it.name).is_none())
}

pub(crate) fn find(name: &str) -> Option<Code> {
    all().find(|code| code.name == name)
}
