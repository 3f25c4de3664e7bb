//! The opening of a selector. The command that lists Foundation's shares this file.

/// The first two words of `selector` after any `set` or `is`, in lower case.
pub(super) fn opening(selector: &str) -> String {
    let keyword = selector.split(':').next().unwrap_or_default();
    let bare =
        |prefix: &str| keyword.strip_prefix(prefix).filter(|rest| rest.starts_with(char::is_uppercase));
    let keyword = bare("set").or(bare("is")).unwrap_or(keyword);
    let pairs = keyword.as_bytes().windows(2).enumerate();
    // The first letter's case says nothing, as `set` changes it.
    let mut starts =
        pairs.filter(|(at, pair)| *at > 0 && pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase());
    starts.nth(1).map_or(keyword, |(at, _)| &keyword[..=at]).to_ascii_lowercase()
}
