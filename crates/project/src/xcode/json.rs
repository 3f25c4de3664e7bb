//! Projects in JSON, which Xcode reads and `plutil` writes.

use super::plist::{MAX_DEPTH, Mistake, Node, Pair, Value};

/// The length of the string that starts `text`, with its quotes.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The length of the string, number or word that starts `text`.
fn scalar_length(text: &[u8]) -> usize {
    match text {
        [b'"', ..] => string_length(text).unwrap_or(text.len()),
        _ => text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count(),
    }
}

/// Whether a colon follows the first key, where Xcode's own format has `=`.
pub(super) fn is_json(text: &[u8]) -> bool {
    let key = text.strip_prefix(b"{").map(<[u8]>::trim_ascii_start).filter(|key| key.starts_with(b"\""));
    key.is_some_and(|key| key[scalar_length(key)..].trim_ascii_start().starts_with(b":"))
}

/// The value that starts at `start` in `bytes`. The library judges the text, and keeps no places.
pub(super) fn property_list(bytes: &[u8], start: usize) -> Result<Node, Mistake> {
    if let Err(error) = serde_json::from_slice::<serde::de::IgnoredAny>(&bytes[start..]) {
        let lines = bytes.split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
        let reason = error.to_string();
        return Err((
            lines.map(<[u8]>::len).sum(),
            reason.split(" at line ").next().unwrap_or_default().into(),
        ));
    }
    Parser { bytes, at: start }.node(0)
}

struct Parser<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Parser<'_> {
    /// Steps over white space and separators.
    fn peek(&mut self) -> Option<u8> {
        let is_gap = |byte: &&u8| byte.is_ascii_whitespace() || b",:".contains(byte);
        self.at += self.bytes[self.at..].iter().take_while(is_gap).count();
        self.bytes.get(self.at).copied()
    }

    fn node(&mut self, depth: usize) -> Result<Node, Mistake> {
        let (first, start) = (self.peek(), self.at);
        if depth > MAX_DEPTH {
            return Err((start, format!("values nest deeper than {MAX_DEPTH}")));
        }
        if !matches!(first, Some(b'{' | b'[')) {
            let value = Value::Text(self.text()?);
            return Ok(Node { range: start..self.at, value });
        }
        self.at += 1;
        let (mut items, mut pairs) = (Vec::new(), Vec::new());
        while !matches!(self.peek(), Some(b'}' | b']')) {
            if first == Some(b'[') {
                items.push(self.node(depth + 1)?);
                continue;
            }
            let (start, key, node) = (self.at, self.text()?, self.node(depth + 1)?);
            self.at += usize::from(self.bytes[self.at..].starts_with(b","));
            pairs.push(Pair { key, node, range: start..self.at });
        }
        self.at += 1;
        let value = if first == Some(b'[') { Value::List(items) } else { Value::Table(pairs) };
        Ok(Node { range: start..self.at, value })
    }

    fn text(&mut self) -> Result<String, Mistake> {
        let (start, rest) = (self.at, &self.bytes[self.at..]);
        let spelled = &rest[..scalar_length(rest)];
        self.at += spelled.len();
        match spelled {
            [] => Err((start, "expected a value".into())),
            [b'"', ..] => {
                serde_json::from_slice(spelled).map_err(|_| (start, "this string is not valid".into()))
            }
            b"true" => Ok("YES".into()),
            b"false" => Ok("NO".into()),
            _ => Ok(String::from_utf8_lossy(spelled).into()),
        }
    }
}

/// Takes out each comma that an edit has left last, and puts one in wherever an edit has left none. So an
/// edit need not know what the others do to its neighbours.
pub(super) fn with_right_commas(mut text: &[u8]) -> Vec<u8> {
    let mut done = Vec::with_capacity(text.len());
    // Where the last value ends and the last comma stands, if nothing has come since.
    let (mut value_end, mut comma): (Option<usize>, Option<usize>) = (None, None);
    while let [first, ..] = *text {
        let length = scalar_length(text);
        let starts_value = length > 0 || b"{[".contains(&first);
        match (first, value_end, comma) {
            (b'}' | b']', _, Some(at)) => _ = done.remove(at),
            (_, Some(at), _) if starts_value => done.insert(at, b','),
            _ => {}
        }
        let (token, rest) = text.split_at(length.max(1));
        text = rest;
        if first == b',' && value_end.is_none() {
            continue;
        }
        done.extend(token);
        if !first.is_ascii_whitespace() {
            value_end = (length > 0 || b"}]".contains(&first)).then_some(done.len());
            comma = (first == b',').then(|| done.len() - 1);
        }
    }
    done
}
