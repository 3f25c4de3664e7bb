//! Text that is not Unicode: finds its code page, and reads and writes it with no byte changed.
//!
//! The code page matters to more than how a comment is shown. In Shift-JIS, GBK and Big5 the second byte
//! of a character can be that of a backslash, which would otherwise escape a quote or join two lines.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{GBK, MACINTOSH, SHIFT_JIS, UTF_8, WINDOWS_1252};
use rustc_hash::FxHashMap;

/// A byte that is no part of a character, or of one that has two spellings, is the private character
/// this far above it.
const STRAY: u32 = 0x10_fe00;
/// How many bytes of the lines outside ASCII are looked at.
const SAMPLE: usize = 16 << 10;

/// A way of spelling characters that has ASCII as its first half.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CodePage(&'static encoding_rs::Encoding);

impl CodePage {
    pub(super) fn detect(bytes: &[u8]) -> Self {
        let lines =
            bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
        // The lines on which the code pages disagree come first, so that they are in the sample.
        let (decisive, others): (Vec<&[u8]>, Vec<&[u8]>) =
            lines.partition(|line| has_doubtful_backslash(line));
        let sample: Vec<u8> =
            decisive.iter().chain(&others).flat_map(|line| *line).copied().take(SAMPLE).collect();
        let count = |part: fn(&std::str::Utf8Chunk<'_>) -> usize| {
            sample.utf8_chunks().map(|it| part(&it)).sum::<usize>()
        };
        if count(|it| it.valid().chars().filter(|it| !it.is_ascii()).count())
            > count(|it| it.invalid().len()) * 2
        {
            return Self(UTF_8);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, false);
        let western = if looks_like_mac_roman(&sample) { MACINTOSH } else { WINDOWS_1252 };
        let guess = match detector.guess(None, Utf8Detection::Deny) {
            // A few accents or signs are enough to suggest any code page.
            _ if !has_runs(&sample) => western,
            guess if guess == WINDOWS_1252 => western,
            guess => guess,
        };
        let faults =
            |page: &Self| decisive.iter().take(SAMPLE).map(|line| faults(&page.decode(line))).sum::<usize>();
        [guess, western, SHIFT_JIS, GBK].map(Self).into_iter().min_by_key(faults).unwrap_or(Self(guess))
    }

    pub(super) fn decode(self, bytes: &[u8]) -> String {
        let mut known: FxHashMap<&[u8], Option<char>> = FxHashMap::default();
        let (mut text, mut rest) = (String::with_capacity(bytes.len()), bytes);
        let longest = if self.0.is_single_byte() { 1 } else { 4 };
        while let [first, ..] = *rest {
            let read = |length: usize| {
                let part = &rest[..length];
                Some(((*known.entry(part).or_insert_with(|| self.character(part)))?, length))
            };
            let (letter, length) = match first.is_ascii() {
                true => (char::from(first), 1),
                false => (1..=rest.len().min(longest)).find_map(read).unwrap_or_else(|| (stray(first), 1)),
            };
            text.push(letter);
            rest = &rest[length..];
            // The second byte of a character with two spellings is still no backslash.
            if letter == stray(first)
                && longest > 1
                && rest.first() == Some(&b'\\')
                && self.is_valid(&[first, b'\\'])
            {
                text.push(stray(b'\\'));
                rest = &rest[1..];
            }
            // Random bytes would fill the table without end.
            if known.len() > SAMPLE * 4 {
                known.clear();
            }
        }
        text
    }

    fn is_valid(self, bytes: &[u8]) -> bool {
        self.0.decode_without_bom_handling_and_without_replacement(bytes).is_some()
    }

    /// The one character that `bytes` spell, if they are also how it would be written.
    fn character(self, bytes: &[u8]) -> Option<char> {
        let text = self.0.decode_without_bom_handling_and_without_replacement(bytes)?;
        let letter = text.parse::<char>().ok().filter(|letter| stray_byte(*letter).is_none())?;
        (self.0.encode(&text).0 == bytes).then_some(letter)
    }

    pub(super) fn encode(self, text: &str) -> Vec<u8> {
        let mut known: FxHashMap<char, Vec<u8>> = FxHashMap::default();
        let mut bytes = Vec::with_capacity(text.len());
        for letter in text.chars() {
            let spell = || match self.0.encode(letter.encode_utf8(&mut [0; 4])) {
                (spelled, _, false) => spelled.into_owned(),
                _ => b"?".to_vec(),
            };
            match stray_byte(letter).or(letter.is_ascii().then_some(letter as u8)) {
                Some(byte) => bytes.push(byte),
                None => bytes.extend_from_slice(known.entry(letter).or_insert_with(spell)),
            }
        }
        bytes
    }
}

fn stray(byte: u8) -> char {
    char::from_u32(STRAY + u32::from(byte)).unwrap_or_default()
}

fn stray_byte(letter: char) -> Option<u8> {
    u8::try_from(u32::from(letter).checked_sub(STRAY)?).ok()
}

fn has_doubtful_backslash(line: &[u8]) -> bool {
    line.windows(2).any(|pair| !pair[0].is_ascii() && pair[1] == b'\\')
}

/// Whether bytes outside ASCII stand close together, as they do in all but Western text.
fn has_runs(sample: &[u8]) -> bool {
    sample.windows(5).any(|part| part.iter().filter(|byte| !byte.is_ascii()).count() >= 3)
}

/// MacRoman has its small accented letters where Windows has signs, and its dashes and quotes where
/// Windows has rare capitals.
fn looks_like_mac_roman(sample: &[u8]) -> bool {
    let count = |is_counted: fn(&&u8) -> bool| sample.iter().filter(is_counted).count();
    count(|byte| matches!(byte, 0x81..=0x90 | 0x98 | 0x9a..=0x9f | 0xca | 0xd0..=0xd5))
        > count(|byte| matches!(byte, 0x91..=0x97 | 0xa0 | 0xdf..=0xff))
}

/// How much of a line would be wrong as C: a literal that stays open, an escape that means nothing, a
/// comment that runs on into the next line, a byte that is no character.
fn faults(line: &str) -> usize {
    let line = line.trim_end();
    let (mut letters, mut quote, mut faults) = (line.chars().peekable(), None, 0);
    while let Some(letter) = letters.next() {
        match (letter, quote) {
            ('/', None) if letters.peek() == Some(&'/') => {
                faults += usize::from(line.ends_with('\\'));
                break;
            }
            ('/', None) if letters.peek() == Some(&'*') => break,
            ('\\', Some(_)) => match letters.next() {
                Some(escaped) => faults += usize::from(!"abefnrtuvxU01234567\\'\"?".contains(escaped)),
                None => quote = None,
            },
            ('"' | '\'', None) => quote = Some(letter),
            _ if quote == Some(letter) => quote = None,
            _ => {}
        }
    }
    faults + usize::from(quote.is_some()) + usize::from(line.chars().any(|it| stray_byte(it).is_some()))
}
