//! Finds the comment that documents a declaration.

/// The comment that ends on the line above that of `offset`, or else the one that ends that line.
pub(super) fn documentation(text: &str, offset: usize) -> Option<String> {
    let start = text.get(..offset)?.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let above =
        text[..start].strip_suffix('\n').unwrap_or(&text[..start]).trim_end_matches([' ', '\t', '\r']);
    let lines: Vec<&str> = match above.ends_with("*/") {
        true => block(above).into_iter().flat_map(str::lines).collect(),
        false if above.ends_with('\n') => Vec::new(),
        false => {
            let count = above.lines().rev().take_while(|line| line.trim_start().starts_with("//")).count();
            above.lines().skip(above.lines().count() - count).collect()
        }
    };
    let trailing = || {
        let (_, rest) = text[offset..].split(['\n', '\r']).next()?.split_once(';')?;
        Some(rest.trim()).filter(|rest| rest.starts_with("//") || rest.starts_with("/*"))
    };
    let lines = if lines.is_empty() { vec![trailing()?] } else { lines };
    let bare = lines
        .iter()
        .map(|line| line.trim().trim_end_matches("*/").trim_start_matches(['/', '*', '!', '<']).trim());
    Some(bare.collect::<Vec<&str>>().join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

/// The block comment that ends `text`, unless it follows code on its first line.
fn block(text: &str) -> Option<&str> {
    let (before, comment) = text.split_at(text.rfind("/*")?);
    before.rsplit(['\n', '\r']).next()?.trim().is_empty().then_some(comment)
}
