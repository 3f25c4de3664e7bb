//! Takes out of a program's output what differs between any two builds or runs: addresses, the time and
//! process that `NSLog` prints, and the folder and line of a source file.

use std::path::Path;

use super::Version;

/// How `NSLog` starts a line. Each `0` stands for a digit.
const TIME_STAMP: &[u8] = b"0000-00-00 00:00:00.000";
/// User space has 47 bits. With fewer digits a number is more likely a hash or a mask.
const ADDRESS_DIGITS: std::ops::RangeInclusive<usize> = 9..=12;

pub(super) fn without_root(text: &str, root: Option<&Path>) -> String {
    root.map_or_else(|| text.to_owned(), |root| text.replace(&*root.to_string_lossy(), ""))
}

/// The same for both versions, so that a path which is the same in both stays so.
pub(super) struct Normaliser {
    /// How the paths of sources start, the longest first.
    folders: Vec<Vec<u8>>,
}

impl Normaliser {
    pub(super) fn new(versions: [&Version<'_>; 2]) -> Self {
        let bytes = |path: &Path| path.as_os_str().as_encoded_bytes().to_vec();
        let mut folders: Vec<Vec<u8>> = Vec::new();
        for version in versions {
            // With the root of a copy taken off, a path is that of the original.
            folders.extend(version.root.map(bytes));
            let holders = version.sources.iter().filter_map(|source| source.path.parent());
            folders.extend(holders.filter(|it| it.parent().is_some()).map(|it| bytes(&it.join(""))));
        }
        folders.sort_by(|one, other| (other.len(), other).cmp(&(one.len(), one)));
        folders.dedup();
        Self { folders }
    }

    pub(super) fn apply(&self, bytes: &[u8]) -> Vec<u8> {
        text(bytes, &self.folders)
    }
}

fn text(bytes: &[u8], folders: &[Vec<u8>]) -> Vec<u8> {
    let folder_length = |rest: &[u8]| folders.iter().find(|folder| rest.starts_with(folder)).map(Vec::len);
    let mut out = Vec::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let mut rest = without_stamp(line);
        while let Some(&byte) = rest.first() {
            let found: Option<(usize, &[u8])> = match rest {
                [b'0', b'x', digits @ ..] => {
                    let count = digits.iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
                    ADDRESS_DIGITS.contains(&count).then_some((2 + count, b"0xADDRESS"))
                }
                [b':', digits @ ..]
                    if out.ends_with(b".m") || out.ends_with(b".mm") || out.ends_with(b".h") =>
                {
                    let count = digits.iter().take_while(|digit| digit.is_ascii_digit()).count();
                    (count > 0).then_some((1 + count, b":LINE"))
                }
                [b'/', ..] => folder_length(rest).map(|length| (length, &[][..])),
                _ => None,
            };
            let own = [byte];
            let (length, replacement) = found.unwrap_or((1, &own));
            out.extend(replacement);
            rest = &rest[length..];
        }
    }
    out
}

fn without_stamp(line: &[u8]) -> &[u8] {
    let fits =
        |(&byte, &shape): (&u8, &u8)| if shape == b'0' { byte.is_ascii_digit() } else { byte == shape };
    if line.len() < TIME_STAMP.len() || !line.iter().zip(TIME_STAMP).all(fits) {
        return line;
    }
    let Some(end) = line.windows(2).position(|pair| pair == b"] ") else { return line };
    let process = line[..end].rsplit(|&byte| byte == b'[').next().unwrap_or_default();
    if process.iter().all(|byte| byte.is_ascii_digit() || *byte == b':') { &line[end + 2..] } else { line }
}

#[cfg(test)]
mod tests {
    fn normal(input: &str) -> String {
        String::from_utf8(super::text(input.as_bytes(), &[b"/p/src/".to_vec(), b"/p/".to_vec()])).unwrap()
    }

    #[test]
    fn what_always_varies_is_removed() {
        assert_eq!(normal("2020-01-02 03:04:05.678 main[42] <A: 0x55d0c0ffee10>\n"), "<A: 0xADDRESS>\n");
        assert_eq!(normal("at /p/src/A.m:12: no"), "at A.m:LINE: no");
    }

    #[test]
    fn what_may_be_a_result_is_kept() {
        for text in ["0xdeadbeef 0x0123456789abcdef 0x", "2020-01-02 03:04:05.678 [due] 3", "/q/A.c:12 a.m:"]
        {
            assert_eq!(normal(text), text);
        }
    }
}
