//! Recognises the folders that hold the code of others.

use std::path::Path;

use crate::paths;

/// A package manager fills these, and would undo a conversion. Case and punctuation do not count.
const MANAGED: &[&str] = &["pods", "carthage", "nodemodules", "sourcepackages"];
/// People copy the code of others into these.
const COPIED: &[&str] = &["vendor", "vendors", "vendored", "thirdparty", "3rdparty"];

/// The outermost vendored folder between `top` and `folder`, and whether a tool fills it. Git fills a
/// submodule.
pub(crate) fn vendored<'a>(folder: &'a Path, top: &Path) -> Option<(&'a Path, bool)> {
    let judge = |above: &'a Path| {
        let name = paths::folded_name(above).replace(|letter: char| !letter.is_alphanumeric(), "");
        let is_managed = MANAGED.contains(&&*name) || above.join(".git").is_file();
        (is_managed || COPIED.contains(&&*name)).then_some((above, is_managed))
    };
    folder
        .ancestors()
        .take_while(|above| *above != top)
        .filter_map(judge)
        .max_by_key(|(_, is_managed)| *is_managed)
}
