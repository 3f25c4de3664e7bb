//! Changes a property list as Xcode would write the change: keys in order, and laid out like their
//! neighbours. So the next save in Xcode adds nothing to the diff.

use std::ops::Range;

use super::plist::{Node, Syntax};

/// A value to write.
pub(super) enum New {
    Text(String),
    List(Vec<String>),
    Table(Vec<(String, New)>),
}

pub(super) struct Editor<'a> {
    bytes: &'a [u8],
    syntax: Syntax,
    line_end: &'static str,
    edits: Vec<(Range<usize>, String)>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(bytes: &'a [u8], syntax: Syntax) -> Self {
        let line_end = match memchr::memchr2(b'\n', b'\r', bytes).map(|at| &bytes[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        };
        Self { bytes, syntax, line_end, edits: Vec::new() }
    }

    /// The white space before `at`, if nothing else stands before it on its line.
    fn indentation(&self, at: usize) -> Option<&'a str> {
        let start = self.bytes[..at].iter().rposition(|byte| !matches!(byte, b' ' | b'\t'))? + 1;
        let is_first = matches!(self.bytes[start - 1], b'\n' | b'\r');
        std::str::from_utf8(&self.bytes[start..at]).ok().filter(|_| is_first)
    }

    /// Where the bracket or the tag that ends `node` starts.
    fn closer(&self, node: &Node) -> usize {
        let tag = || memchr::memrchr(b'<', &self.bytes[..node.range.end]).unwrap_or(node.range.start);
        if self.syntax == Syntax::Xml { tag() } else { node.range.end - 1 }
    }

    /// Keys that are new in one table must be set in their order.
    pub(super) fn set(&mut self, table: &Node, key: &str, value: New) {
        if let Some(old) = table.get(key) {
            return self.edits.push((old.range.clone(), self.value(&value, None)));
        }
        let next = table.pairs().iter().find(|pair| pair.key != "isa" && pair.key.as_str() > key);
        let at = next.map_or_else(|| self.closer(table), |pair| pair.range.start);
        self.insert(table, at, |editor, indent| editor.pair(key, &value, indent));
    }

    /// Puts `item` first, where no comma can be missing before it.
    pub(super) fn prepend(&mut self, list: &Node, first: Option<&Node>, item: &str) {
        let at = first.map_or_else(|| self.closer(list), |node| node.range.start);
        self.insert(list, at, |editor, _| editor.item(item));
    }

    fn insert(&mut self, parent: &Node, at: usize, spell: impl Fn(&Self, Option<&str>) -> String) {
        if at == parent.range.start {
            // `<dict/>` has no inside.
            let (slash, end) = (parent.range.end - 2, parent.range.end);
            if !self.edits.iter().any(|(range, _)| *range == (slash..end - 1)) {
                let name = String::from_utf8_lossy(&self.bytes[at + 1..slash]);
                self.edits
                    .extend([(slash..slash, ">".into()), (slash..end - 1, format!("</{}", name.trim()))]);
            }
            return self.edits.push((slash..slash, spell(self, None)));
        }
        let edit = match self.indentation(at) {
            Some(own) => {
                let indent = if at == self.closer(parent) { format!("{own}\t") } else { own.to_owned() };
                let line = at - own.len();
                (line..line, format!("{indent}{}{}", spell(self, Some(&indent)), self.line_end))
            }
            None => (at..at, format!("{} ", spell(self, None))),
        };
        self.edits.push(edit);
    }

    pub(super) fn remove(&mut self, table: &Node, key: &str) {
        for pair in table.pairs().iter().filter(|pair| pair.key == key) {
            let Range { start, end } = pair.range;
            let end = end + self.bytes[end..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            let range = match (self.indentation(start), &self.bytes[end..]) {
                (Some(indent), [b'\r', b'\n', ..]) => start - indent.len()..end + 2,
                (Some(indent), [b'\r' | b'\n', ..]) => start - indent.len()..end + 1,
                _ => start..end,
            };
            self.edits.push((range, String::new()));
        }
    }

    /// Nothing, if two edits overlap.
    pub(super) fn finish(mut self) -> Option<Vec<u8>> {
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut bytes, mut done) = (Vec::with_capacity(self.bytes.len()), 0);
        for (range, text) in &self.edits {
            bytes.extend_from_slice(self.bytes.get(done..range.start)?);
            bytes.extend_from_slice(text.as_bytes());
            done = range.end;
        }
        bytes.extend_from_slice(&self.bytes[done..]);
        Some(if self.syntax == Syntax::Json { super::json::with_right_commas(&bytes) } else { bytes })
    }

    /// `indent` is that of its line, if it has one to itself.
    fn pair(&self, key: &str, value: &New, indent: Option<&str>) -> String {
        let value = self.value(value, indent);
        match self.syntax {
            Syntax::OpenStep => format!("{} = {value};", quoted(key)),
            Syntax::Json => format!("{}: {value},", serde_json::Value::from(key)),
            Syntax::Xml => {
                format!("<key>{}</key>{}{value}", quick_xml::escape::escape(key), self.gap(indent))
            }
        }
    }

    fn item(&self, text: &str) -> String {
        self.value(&New::Text(text.into()), None) + if self.syntax == Syntax::Xml { "" } else { "," }
    }

    fn gap(&self, indent: Option<&str>) -> String {
        indent.map(|indent| format!("{}{indent}", self.line_end)).unwrap_or_default()
    }

    fn value(&self, value: &New, indent: Option<&str>) -> String {
        let is_xml = self.syntax == Syntax::Xml;
        let inner = indent.map(|indent| format!("{indent}\t"));
        let (parts, [open, close]): (Vec<String>, _) = match value {
            New::Text(text) if is_xml => {
                return format!("<string>{}</string>", quick_xml::escape::escape(text));
            }
            New::Text(text) if self.syntax == Syntax::Json => {
                return serde_json::Value::from(&**text).to_string();
            }
            New::Text(text) => return quoted(text),
            New::List(items) => (
                items.iter().map(|item| self.item(item)).collect(),
                match self.syntax {
                    Syntax::OpenStep => ["(", ")"],
                    Syntax::Xml => ["<array>", "</array>"],
                    Syntax::Json => ["[", "]"],
                },
            ),
            New::Table(pairs) => (
                pairs.iter().map(|(key, value)| self.pair(key, value, inner.as_deref())).collect(),
                if is_xml { ["<dict>", "</dict>"] } else { ["{", "}"] },
            ),
        };
        let (before, after) = (self.gap(inner.as_deref()), if indent.is_none() { " " } else { "" });
        let parts: String = parts.iter().map(|part| format!("{before}{part}{after}")).collect();
        format!("{open}{parts}{}{close}", self.gap(indent))
    }
}

fn quoted(text: &str) -> String {
    let is_bare = |letter: char| letter.is_ascii_alphanumeric() || "_./".contains(letter);
    if !text.is_empty() && text.chars().all(is_bare) && !text.contains("//") {
        return text.to_owned();
    }
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
    )
}

#[cfg(test)]
mod tests {
    use super::super::plist::parse;
    use super::*;

    /// Sets `m` and removes `x`.
    #[track_caller]
    fn check(before: &str, after: &str) {
        let (root, syntax) = parse(before.as_bytes()).unwrap();
        let mut editor = Editor::new(before.as_bytes(), syntax);
        editor.set(&root, "m", New::Table(vec![("k".into(), New::Text("-v".into()))]));
        editor.remove(&root, "x");
        assert_eq!(String::from_utf8(editor.finish().unwrap()).unwrap(), after);
    }

    #[test]
    fn a_change_follows_the_layout_around_it() {
        check("{isa = A; a = 1; x = 2; }", "{isa = A; a = 1; m = {k = \"-v\"; }; }");
        check("{\r\n\tx = 2;\r\n\tz = 3;\r\n}", "{\r\n\tm = {\r\n\t\tk = \"-v\";\r\n\t};\r\n\tz = 3;\r\n}");
        check("{\n}", "{\n\tm = {\n\t\tk = \"-v\";\n\t};\n}");
        check("{m=1;}", "{m={k = \"-v\"; };}");
    }

    #[test]
    fn json_keeps_its_commas_right() {
        check(r#"{"a":"\",","x":[1,{}]}"#, r#"{"a":"\",","m": {"k": "-v" } }"#);
        check(r#"{"x":1,"z":true}"#, r#"{"m": {"k": "-v" }, "z":true}"#);
        check("{\n\t\"a\": 1\n}", "{\n\t\"a\": 1,\n\t\"m\": {\n\t\t\"k\": \"-v\"\n\t}\n}");
    }

    #[test]
    fn xml_stays_xml() {
        let new = "<key>m</key><dict><key>k</key><string>-v</string> </dict>";
        check("<plist><dict/></plist>", &format!("<plist><dict>{new}</dict></plist>"));
        check(
            "<plist><dict><key>x</key><true/></dict></plist>",
            &format!("<plist><dict>{new} </dict></plist>"),
        );
    }
}
