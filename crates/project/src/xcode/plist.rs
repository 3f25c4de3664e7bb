//! Reads the property list of an Xcode project, and keeps where each part stands, so that an edit can
//! leave all other bytes alone. Libraries for the format keep no places.

use std::ops::Range;

/// Projects nest five deep.
pub(super) const MAX_DEPTH: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    /// `{ key = (a, b); }`, which Xcode writes.
    OpenStep,
    /// Which some generators write.
    Xml,
    Json,
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) range: Range<usize>,
    pub(super) value: Value,
}

#[derive(Debug)]
pub(super) enum Value {
    Text(String),
    List(Vec<Node>),
    Table(Vec<Pair>),
}

#[derive(Debug)]
pub(super) struct Pair {
    pub(super) key: String,
    pub(super) node: Node,
    /// From the key to the end of the value, with its semicolon or comma.
    pub(super) range: Range<usize>,
}

/// The offset of a mistake, and what it is.
pub(super) type Mistake = (usize, String);

impl Node {
    pub(super) fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    /// The texts of a list, or a lone text.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        let items = if let Value::List(items) = &self.value { items } else { std::slice::from_ref(self) };
        items.iter().filter_map(Self::text)
    }

    pub(super) fn pairs(&self) -> &[Pair] {
        if let Value::Table(pairs) = &self.value { pairs } else { &[] }
    }

    /// Of two equal keys, the last counts.
    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        self.pairs().iter().rfind(|pair| pair.key == key).map(|pair| &pair.node)
    }

    pub(super) fn text_at(&self, key: &str) -> Option<&str> {
        self.get(key)?.text()
    }

    pub(super) fn texts_at(&self, key: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.get(key).into_iter().flat_map(Self::texts)
    }
}

/// Fails with the line and the reason.
pub(super) fn parse(bytes: &[u8]) -> Result<(Node, Syntax), String> {
    let start = if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    let parsed = match bytes[start..].trim_ascii_start() {
        [] => return Err("it is empty".into()),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            return Err("it is not UTF-8 text; saving the project in Xcode makes it so".into());
        }
        [b'<', b'?' | b'!' | b'p', ..] => {
            super::xml::property_list(bytes, start).map(|node| (node, Syntax::Xml))
        }
        text if super::json::is_json(text) => {
            super::json::property_list(bytes, start).map(|node| (node, Syntax::Json))
        }
        _ => Parser { bytes, at: start }.document().map(|node| (node, Syntax::OpenStep)),
    };
    parsed.map_err(|(at, reason)| {
        let before = &bytes[..at.min(bytes.len())];
        let line =
            1 + [b'\n', b'\r'].map(|end| memchr::memchr_iter(end, before).count()).iter().max().unwrap_or(&0);
        let is_conflict = memchr::memmem::find(bytes, b"\n<<<<<<< ").is_some();
        format!(
            "line {line}: {reason}{}",
            if is_conflict { "; it has an unresolved merge conflict" } else { "" }
        )
    })
}

struct Parser<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Parser<'_> {
    fn document(&mut self) -> Result<Node, Mistake> {
        let node = self.node(0)?;
        if self.peek().is_some() { self.expected("the end of the file") } else { Ok(node) }
    }

    fn expected<T>(&self, what: &str) -> Result<T, Mistake> {
        let found = if self.at < self.bytes.len() { "" } else { ", and the file ends" };
        Err((self.at, format!("expected {what}{found}")))
    }

    /// Steps over white space and comments.
    fn peek(&mut self) -> Option<u8> {
        loop {
            let rest = &self.bytes[self.at..];
            self.at += match rest {
                [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                [b'/', b'*', body @ ..] => {
                    memchr::memmem::find(body, b"*/").map_or(rest.len(), |end| end + 4)
                }
                [space, ..] if space.is_ascii_whitespace() => 1,
                _ => return rest.first().copied(),
            };
        }
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn require(&mut self, byte: u8) -> Result<(), Mistake> {
        if self.eat(byte) { Ok(()) } else { self.expected(&format!("`{}`", char::from(byte))) }
    }

    fn node(&mut self, depth: usize) -> Result<Node, Mistake> {
        self.peek();
        let start = self.at;
        let value = if depth > MAX_DEPTH {
            return Err((start, format!("values nest deeper than {MAX_DEPTH}")));
        } else if self.eat(b'{') {
            self.table(depth + 1)?
        } else if self.eat(b'(') {
            self.list(depth + 1)?
        } else if self.eat(b'<') {
            Value::Text(self.bracketed()?)
        } else {
            Value::Text(self.text()?)
        };
        Ok(Node { range: start..self.at, value })
    }

    fn table(&mut self, depth: usize) -> Result<Value, Mistake> {
        let mut pairs = Vec::new();
        while !self.eat(b'}') {
            let (start, key) = (self.at, self.text()?);
            self.require(b'=')?;
            let node = self.node(depth)?;
            self.require(b';')?;
            pairs.push(Pair { key, node, range: start..self.at });
        }
        Ok(Value::Table(pairs))
    }

    fn list(&mut self, depth: usize) -> Result<Value, Mistake> {
        let mut items = Vec::new();
        while !self.eat(b')') {
            items.push(self.node(depth)?);
            if !self.eat(b',') && self.peek() != Some(b')') {
                return self.expected("`,` or `)`");
            }
        }
        Ok(Value::List(items))
    }

    fn text(&mut self) -> Result<String, Mistake> {
        if let Some(quote @ (b'"' | b'\'')) = self.peek() {
            return self.quoted(quote);
        }
        let rest = &self.bytes[self.at..];
        let is_bare = |byte: &&u8| {
            byte.is_ascii_alphanumeric() || b"_$/:.-+@!#%&*?^|~".contains(byte) || **byte >= 0x80
        };
        match rest.iter().take_while(is_bare).count() {
            0 => self.expected("a name or a value"),
            length => {
                self.at += length;
                Ok(String::from_utf8_lossy(&rest[..length]).into_owned())
            }
        }
    }

    /// Data, or one of GNUstep's typed values, such as `<*I0>` and `<*BY>`.
    fn bracketed(&mut self) -> Result<String, Mistake> {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|byte| b"<>;".contains(byte)).filter(|&end| rest[end] == b'>');
        let Some(length) = length else { return self.expected("a value that ends in `>`") };
        self.at += length + 1;
        Ok(match &rest[..length] {
            b"*BY" => "YES".into(),
            b"*BN" => "NO".into(),
            [b'*', _, value @ ..] | value => String::from_utf8_lossy(value).into_owned(),
        })
    }

    fn quoted(&mut self, quote: u8) -> Result<String, Mistake> {
        let (start, mut text) = (self.at, Vec::new());
        self.at += 1;
        loop {
            match self.bytes[self.at..] {
                [] | [b'\\'] => return Err((start, "this quote is never closed".into())),
                [b'\\', ..] => self.escape(&mut text),
                [byte, ..] => {
                    self.at += 1;
                    if byte == quote {
                        return Ok(String::from_utf8_lossy(&text).into_owned());
                    }
                    text.push(byte);
                }
            }
        }
    }

    fn escape(&mut self, text: &mut Vec<u8>) {
        let mut units: Vec<u16> = Vec::new();
        while self.bytes[self.at..].starts_with(b"\\U") {
            self.at += 2;
            units.push(self.number(16, 4));
        }
        if !units.is_empty() {
            return text.extend(String::from_utf16_lossy(&units).bytes());
        }
        self.at += 1;
        let letter = self.bytes[self.at];
        if matches!(letter, b'0'..=b'7') {
            return text.push(self.number(8, 3) as u8);
        }
        self.at += 1;
        text.push(
            b"abfnrtv".iter().position(|&it| it == letter).map_or(letter, |at| b"\x07\x08\x0c\n\r\t\x0b"[at]),
        );
    }

    fn number(&mut self, radix: u32, most: usize) -> u16 {
        let digits = self.bytes[self.at..].iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        let (value, count) = digits.fold((0, 0), |(value, count), digit| (value * radix + digit, count + 1));
        self.at += count;
        value as u16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_with_their_places() {
        let text = "// !$*UTF8*$!\n{ a /* x */ = (b, \"c\\n\\\"\\U00e9\\101\",); 'd e' = {f = g/h.m; }; }\n";
        let (root, _) = parse(text.as_bytes()).unwrap();
        assert_eq!(root.texts_at("a").collect::<Vec<_>>(), ["b", "c\n\"éA"]);
        assert_eq!(&text[root.get("d e").unwrap().pairs()[0].range.clone()], "f = g/h.m;");
    }

    #[test]
    fn a_mistake_has_its_line() {
        for (text, cause) in [
            ("{\na = b\n}", "line 3: expected `;`"),
            ("{\ra = \"b;\r}", "line 2: this quote is never closed"),
            ("{ a = (b", "the file ends"),
            ("{\n<<<<<<< HEAD\n}", "merge conflict"),
            (&"(".repeat(100_000), "nest deeper"),
            (&format!("<plist>{}", "<array>".repeat(100_000)), "nest deeper"),
            ("{ a = <*I0; }", "ends in `>`"),
            ("{\"a\": 1,\n\"b\" 2}", "line 2: expected `:`"),
            (&format!("{{\"a\":{}{}}}", "[".repeat(100_000), "]".repeat(100_000)), "nest deeper"),
        ] {
            let reason = parse(text.as_bytes()).unwrap_err();
            assert!(reason.contains(cause), "{reason}");
        }
    }
}
