//! `--guard`: makes a converted file refuse to compile without ARC, where it would leak.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use objc_arc_frontend::lex::tokenize;
use objc_arc_frontend::source::{Encoding, FileId};
use objc_arc_migrate::{Change, FileOutcome};

const CONDITION: &str = "#if !__has_feature(objc_arc)";
const REFUSAL: &str = "#error \"This file must be compiled with ARC (-fobjc-arc).\"";

pub(super) fn add(file: &mut FileOutcome) -> Result<()> {
    // Only its header may have changed so far.
    let old_bytes = match &file.change {
        Some(change) => change.old_bytes.clone(),
        None => {
            std::fs::read(&file.path).with_context(|| format!("cannot read `{}`", file.path.display()))?
        }
    };
    let (old_text, encoding) = Encoding::decode(old_bytes.clone())
        .map_err(|reason| anyhow!("cannot read `{}`: {reason}", file.path.display()))?;
    let old_text: Arc<str> = old_text.into();
    if let Some(new_text) = guarded(file.change.as_ref().map_or(&old_text, |change| &change.new_text)) {
        let new_bytes = encoding.encode(&new_text);
        file.change = Some(Change { old_text, new_text: new_text.into(), old_bytes, new_bytes });
    }
    Ok(())
}

/// With the guard after the comments that open the file. Nothing, if it has one.
fn guarded(text: &str) -> Option<String> {
    if text.contains(REFUSAL) {
        return None;
    }
    let first = tokenize(text, FileId::SCRATCH).first().map_or(0, |token| token.span.start as usize);
    let before = text[..first].trim_end_matches([' ', '\t']);
    let at = if before.ends_with(['\n', '\r']) { before.len() } else { 0 };
    let end = match text.find(['\n', '\r']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    Some([&text[..at], &[CONDITION, REFUSAL, "#endif", "", ""].join(end), &text[at..]].concat())
}
