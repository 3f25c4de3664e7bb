//! Binary property lists. They have no layout to keep, so they are edited as XML and written back whole.

use std::io::Cursor;

use ::plist::stream::{BinaryReader, BinaryWriter, Event, Writer, XmlReader, XmlWriter};

use super::plist::MAX_DEPTH;

/// A small file can refer to the same values again and again. Real ones grow about fivefold as XML.
const MAX_GROWTH: usize = 256;
const MAX_SIZE: usize = 512 << 20;

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"bplist")
}

fn damaged(error: ::plist::Error) -> String {
    format!("it is a damaged binary property list ({error})")
}

/// Fails with the reason.
pub(super) fn to_xml(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let (mut xml, mut depth, mut size) = (Vec::new(), 0_usize, 0);
    let mut writer = XmlWriter::new(&mut xml);
    for event in BinaryReader::new(Cursor::new(bytes)) {
        let event = event.map_err(damaged)?;
        match &event {
            Event::StartArray(_) | Event::StartDictionary(_) => depth += 1,
            Event::EndCollection => depth = depth.saturating_sub(1),
            Event::String(text) => size += text.len(),
            Event::Data(data) => size += data.len(),
            _ => {}
        }
        size += depth + "<key></key>".len();
        if depth > MAX_DEPTH {
            return Err(format!("values nest deeper than {MAX_DEPTH}"));
        }
        if size > bytes.len().saturating_mul(MAX_GROWTH).min(MAX_SIZE) {
            return Err("its values repeat too often to be those of a project".into());
        }
        writer.write(event).map_err(damaged)?;
    }
    Ok(xml)
}

/// Fails with the reason.
pub(super) fn from_xml(xml: &[u8]) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut writer = BinaryWriter::new(&mut bytes);
    XmlReader::new(xml).try_for_each(|event| writer.write(event?)).map_err(|error| error.to_string())?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Arrays, of which each holds the next twice.
    fn doubling(count: u8, last: &[u8]) -> Vec<u8> {
        let mut bytes = b"bplist00".to_vec();
        (1..count).for_each(|next| bytes.extend([0xa2, next, next]));
        bytes.extend(last);
        let table = bytes.len() as u64;
        bytes.extend((0..count).map(|index| 8 + 3 * index));
        bytes.extend([0, 0, 0, 0, 0, 0, 1, 1]);
        bytes.extend([count.into(), 0, table].into_iter().flat_map(u64::to_be_bytes));
        bytes
    }

    #[test]
    fn a_list_without_end_is_refused() {
        assert!(to_xml(&doubling(3, &[0xa0])).is_ok());
        for (bytes, cause) in [
            (doubling(60, &[0xa0]), "repeat too often"),
            (doubling(80, &[0xa0]), "nest deeper"),
            (doubling(3, &[0xa1, 0]), "damaged"),
            (b"bplist00".to_vec(), "damaged"),
        ] {
            let reason = to_xml(&bytes).unwrap_err();
            assert!(reason.contains(cause), "{reason}");
        }
    }
}
