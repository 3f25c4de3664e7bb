//! Conversions of pointers to object pointers.

use crate::arc::{Indirection, indirection};
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::ConversionSite;

pub(super) const INDIRECT_CONVERSION: Rule = Rule {
    code: "indirect-conversion",
    kind: RuleKind::Arc,
    summary: "A conversion would change the ownership of the storage that a pointer points to.",
    explanation: "Strong, weak and unretained storage are each read and written in their own way, so a \
        pointer has to keep the qualifier of what it points to. Only `const __unsafe_unretained` may view \
        other storage that is not weak. A `void *` becomes such a pointer only by a cast.",
    wrong: "\
void clear(__strong id *slot) {
    __weak id *same = slot;
    *same = nil;
}",
    right: "\
void clear(__strong id *slot) {
    __strong id *same = slot;
    *same = nil;
}",
};

pub(super) const WRITEBACK: Rule = Rule {
    code: "writeback",
    kind: RuleKind::Arc,
    summary: "Something other than the address of a local variable is passed for an out-parameter.",
    explanation: "An out-parameter such as `NSError **` points to `__autoreleasing` storage. ARC passes a \
        temporary and copies it back after the call, which is safe only if nothing else can see the \
        variable meanwhile. Pass a local, and assign it afterwards.",
    wrong: "\
void load(NSError **error);
NSError *last;
void run(void) { load(&last); }",
    right: "\
void load(NSError **error);
NSError *last;
void run(void) {
    NSError *error;
    load(&error);
    last = error;
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    for conversion in cx.conversions() {
        let (from, to) = (cx.types.ty(conversion.value).value(), conversion.to.value());
        let at = cx.tree[conversion.value].range;
        let finding = match indirection(cx.tree, cx.types, conversion) {
            None | Some(Indirection::Writeback) => continue,
            Some(Indirection::NonLocalWriteback) => WRITEBACK
                .at(at, "only the address of a local variable can be passed for an out-parameter")
                .note("pass a local, and assign it afterwards"),
            Some(Indirection::Mismatch { from, to }) => {
                let (from, to) = (from.keyword(), to.keyword());
                INDIRECT_CONVERSION
                    .at(at, format!("a pointer to `{from}` storage cannot become one to `{to}` storage"))
            }
            Some(Indirection::FromVoid) => {
                INDIRECT_CONVERSION.at(at, format!("`{from}` becomes `{to}` only by a cast"))
            }
            Some(Indirection::Unrelated) => {
                INDIRECT_CONVERSION.at(at, format!("ARC does not let `{from}` become `{to}`"))
            }
        };
        // Only a guess says that a function of a missing header does not take a `void *` here.
        let is_for_function =
            matches!(conversion.site, ConversionSite::Argument { call, .. } if cx.types.send(call).is_none());
        if !(is_for_function && conversion.to.is_guessed()) {
            cx.report(finding);
        }
    }
}
