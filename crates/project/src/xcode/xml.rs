//! Reads Xcode's XML: a workspace, and a project that a generator wrote in that form.

use std::path::{Path, PathBuf};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::plist::{MAX_DEPTH, Mistake, Node, Pair, Value};
use crate::{paths, text};

/// The projects that exist among those of the workspace `bundle`.
pub(crate) fn workspace(bundle: &Path) -> Result<Vec<PathBuf>, String> {
    let text = text::read(&bundle.join("contents.xcworkspacedata"))
        .map_err(|reason| format!("contents.xcworkspacedata: {reason}"))?;
    let container = bundle.parent().unwrap_or(bundle);
    let (mut reader, mut groups, mut projects) = (Reader::from_str(&text), Vec::<PathBuf>::new(), Vec::new());
    loop {
        let (element, is_open) = match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(element) => (element, true),
            Event::Empty(element) => (element, false),
            Event::End(_) => {
                groups.pop();
                continue;
            }
            Event::Eof if groups.is_empty() => return Ok(projects),
            Event::Eof => return Err("it ends before its elements do".into()),
            _ => continue,
        };
        let group = groups.last().map_or(container, PathBuf::as_path);
        let place = match location(&element)?.split_once(':') {
            Some(("container", path)) => container.join(path),
            // The workspace inside a project.
            Some(("self", _)) => container.to_owned(),
            Some((_, path)) => group.join(path),
            None => group.to_owned(),
        };
        if element.name().as_ref() == "FileRef" && paths::has_extension(&place, &["xcodeproj"]) {
            projects.extend(paths::find(&place));
        }
        groups.extend(is_open.then_some(place));
        if groups.len() > MAX_DEPTH {
            return Err(format!("groups nest deeper than {MAX_DEPTH}"));
        }
    }
}

fn location(element: &BytesStart<'_>) -> Result<String, String> {
    let attribute = element.try_get_attribute("location").map_err(|error| error.to_string())?;
    let value = attribute.map(|it| it.normalized_value(XmlVersion::Explicit1_0).map(String::from));
    value.transpose().map(Option::unwrap_or_default).map_err(|error| error.to_string())
}

/// The list that starts at `start` in `bytes`.
pub(super) fn property_list(bytes: &[u8], start: usize) -> Result<Node, Mistake> {
    let text = std::str::from_utf8(&bytes[start..])
        .map_err(|error| (start + error.valid_up_to(), "it is not valid UTF-8".to_owned()))?;
    let mut parser = Parser { reader: Reader::from_str(text), text, start };
    match parser.node(0)? {
        Some(Node { value: Value::List(mut roots), .. }) if roots.len() == 1 => Ok(roots.remove(0)),
        _ => Err((start, "expected one value in `<plist>`".into())),
    }
}

struct Parser<'a> {
    reader: Reader<&'a [u8]>,
    text: &'a str,
    start: usize,
}

impl Parser<'_> {
    fn at(&self) -> usize {
        self.start + self.reader.buffer_position() as usize
    }

    /// The next element, or nothing at the end of the one around it.
    fn node(&mut self, depth: usize) -> Result<Option<Node>, Mistake> {
        let (start, name, is_open) = loop {
            let start = self.at();
            match self.reader.read_event().map_err(|error| (start, error.to_string()))? {
                Event::Start(element) => break (start, element.name().as_ref().to_owned(), true),
                Event::Empty(element) => break (start, element.name().as_ref().to_owned(), false),
                Event::End(_) => return Ok(None),
                Event::Eof => return Err((start, "the file ends before its elements do".into())),
                _ => {}
            }
        };
        if depth > MAX_DEPTH {
            return Err((start, format!("values nest deeper than {MAX_DEPTH}")));
        }
        let (inside, mut children) = (self.at(), Vec::new());
        while is_open && let Some(child) = self.node(depth + 1)? {
            children.push(child);
        }
        let value = match name.as_str() {
            "plist" | "array" => Value::List(children),
            "dict" => Value::Table(pairs(children)?),
            "true" => Value::Text("YES".into()),
            "false" => Value::Text("NO".into()),
            _ => {
                let raw = self.text.get(inside - self.start..self.at() - self.start).unwrap_or_default();
                let raw = raw.rsplit_once('<').map_or("", |(content, _)| content);
                Value::Text(quick_xml::escape::unescape(raw).map_err(|it| (start, it.to_string()))?.into())
            }
        };
        Ok(Some(Node { range: start..self.at(), value }))
    }
}

fn pairs(children: Vec<Node>) -> Result<Vec<Pair>, Mistake> {
    let (mut children, mut pairs) = (children.into_iter(), Vec::new());
    while let Some(key) = children.next() {
        let (Value::Text(name), Some(node)) = (key.value, children.next()) else {
            return Err((key.range.start, "expected a key and its value".into()));
        };
        pairs.push(Pair { key: name, range: key.range.start..node.range.end, node });
    }
    Ok(pairs)
}
