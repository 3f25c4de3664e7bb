//! The codes of the preprocessor and the parser, which find their own errors.

use crate::check::{Rule, RuleKind};
use crate::diagnostics::codes;

pub(in crate::check) const RULES: &[Rule] = &[
    Rule {
        code: codes::SYNTAX,
        kind: RuleKind::Language,
        summary: "The text is not C or Objective-C.",
        explanation: "The parser skips to the next statement or declaration and goes on, so correct the \
            first such error before trusting the others.",
        wrong: "int one(void) { return 1 }",
        right: "int one(void) { return 1; }",
    },
    Rule {
        code: codes::UNKNOWN_TYPE,
        kind: RuleKind::Language,
        summary: "A name stands where a type must, and nothing declares it.",
        explanation: "Import the header that declares it. For a pointer to an object, `@class` is enough.",
        wrong: "Engine *engine;",
        right: "\
@class Engine;
Engine *engine;",
    },
    Rule {
        code: codes::PREPROCESSOR,
        kind: RuleKind::Language,
        summary: "A directive, or the use of a macro, is malformed.",
        explanation: "Each `#if` needs a valid condition and an `#endif`, and a function-like macro needs \
            as many arguments as it has parameters.",
        wrong: "\
#if 1
int level;",
        right: "\
#if 1
int level;
#endif",
    },
    Rule {
        code: codes::ERROR_DIRECTIVE,
        kind: RuleKind::Language,
        summary: "An `#error` or `#warning` directive was reached.",
        explanation: "The message is the code's own. It usually asks for another flag or target.",
        wrong: "\
#if __has_feature(objc_arc)
#error Compile this without ARC
#endif",
        right: "\
#if !__has_feature(objc_arc)
#error Compile this with ARC
#endif",
    },
    Rule {
        code: codes::LIMIT,
        kind: RuleKind::Language,
        summary: "Includes, macros, code or classes are nested too deeply, or there is too much of them.",
        explanation: "The usual cause is a header that includes itself. Use `#import`, or an include \
            guard.",
        wrong: "",
        right: "",
    },
    Rule {
        code: codes::UNREADABLE_FILE,
        kind: RuleKind::Language,
        summary: "A source or header exists and cannot be read as text.",
        explanation: "The message names the cause, such as permissions, size or binary content.",
        wrong: "",
        right: "",
    },
    Rule {
        code: codes::INTERNAL,
        kind: RuleKind::Language,
        summary: "objc-arc failed on a file.",
        explanation: "This is a fault of objc-arc and not of the file. The other files were still checked.",
        wrong: "",
        right: "",
    },
    Rule {
        code: codes::MISSING_HEADER,
        kind: RuleKind::Warning,
        summary: "An included header was not found.",
        explanation: "Checking goes on, and leaves out what the header could explain, so `check` gives \
            this as a note. Pass `-isysroot`, `-I` or `-F` to have everything checked.",
        wrong: "#import <Absent/Absent.h>",
        right: "#import <stddef.h>",
    },
];
