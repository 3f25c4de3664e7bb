//! How the selectors of Foundation start.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::opening::opening;

/// Each opening, and whether a method of `NSObject` has it. `cargo xtask openings` writes the list.
static OPENINGS: LazyLock<FxHashMap<&str, bool>> = LazyLock::new(|| {
    let words = include_str!("openings.txt").split_whitespace();
    words.map(|word| (word.trim_end_matches('*'), word.ends_with('*'))).collect()
});

/// Only the [`opening`] is compared, so that the methods of other versions of Foundation pass too.
pub(super) fn may_be_foundations(selector: &str, of_root_class: bool) -> bool {
    OPENINGS.get(opening(selector).as_str()).is_some_and(|&is_root| is_root || !of_root_class)
}

#[test]
fn only_what_foundation_could_declare_passes() {
    assert!(may_be_foundations("performSelector:withObject:afterDelay:", true));
    assert!(may_be_foundations("stringByAppendingAnything:", false));
    assert!(may_be_foundations("setHTTPMethod:", false) && may_be_foundations("isCancelled", false));
    assert!(!may_be_foundations("stringByAppendingString:", true));
    assert!(!may_be_foundations("knockTwice", false));
}
