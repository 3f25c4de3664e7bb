//! Reads build files, and splits their lists of words.

use std::fs;
use std::ops::Range;
use std::path::Path;

/// Far above the largest compilation databases and Xcode projects.
const MAX_BYTES: u64 = 512 << 20;

/// Fails with the reason. A pipe or a device is refused, since reading one may never end.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let file = fs::metadata(path).map_err(|error| error.kind().to_string())?;
    if !file.is_file() {
        return Err("it is not a regular file".into());
    }
    if file.len() > MAX_BYTES {
        return Err(format!("it is larger than {} MiB", MAX_BYTES >> 20));
    }
    fs::read(path).map_err(|error| error.kind().to_string())
}

/// The text of a file in UTF-8 or marked UTF-16, with LF for each line end. Other encodings lose only
/// the characters outside ASCII.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

pub(crate) fn decode(bytes: &[u8]) -> String {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks::<2>().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [1..0x80, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => wide(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Splits at white space, as Xcode and compilation databases do: quotes group, a backslash escapes, and
/// nothing else is special. An open quote runs to the end, which a shell's rules would refuse.
pub(crate) fn words(line: &str) -> Vec<String> {
    placed_words(line).into_iter().map(|(word, _)| word).collect()
}

/// Each word with the text that spells it.
pub(crate) fn placed_words(line: &str) -> Vec<(String, Range<usize>)> {
    let mut found = Vec::new();
    let mut letters = line.char_indices().peekable();
    loop {
        while letters.next_if(|(_, letter)| letter.is_ascii_whitespace()).is_some() {}
        let Some(&(start, _)) = letters.peek() else { return found };
        let (mut word, mut quote) = (String::new(), None);
        while let Some((_, letter)) = letters.next_if(|(_, it)| quote.is_some() || !it.is_ascii_whitespace())
        {
            match letter {
                '\\' if quote != Some('\'') => word.extend(letters.next().map(|(_, escaped)| escaped)),
                '"' | '\'' if quote.is_none() => quote = Some(letter),
                _ if quote == Some(letter) => quote = None,
                _ => word.push(letter),
            }
        }
        found.push((word, start..letters.peek().map_or(line.len(), |&(end, _)| end)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_group_and_backslashes_escape() {
        assert_eq!(
            words(r#" a\ b  "c d"/e -DX=\"y\" 'f\g' #h "i j"#),
            ["a b", "c d/e", "-DX=\"y\"", "f\\g", "#h", "i j"]
        );
    }

    #[test]
    fn marks_and_line_ends_are_dropped() {
        for bytes in [&b"\xef\xbb\xbfa\r\nb"[..], b"\xff\xfea\0\r\0b\0", b"\xfe\xff\0a\0\n\0b", b"a\0\n\0b\0"]
        {
            assert_eq!(decode(bytes), "a\nb");
        }
    }
}
