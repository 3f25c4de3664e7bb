//! The lines for a podspec. Its keys may be set in many ways and for each subspec, so it is never edited.

use std::collections::BTreeSet;

use super::{Mode, Script};
use crate::paths;

/// A list that is longer than this goes over several lines.
const WIDTH: usize = 80;

impl Script<'_> {
    /// A pod has ARC unless it says otherwise, and flags only for all of its files.
    pub(super) fn podspec(&self) -> Option<(String, Vec<String>)> {
        let is_json = paths::has_extension(self.path, &["json"]);
        let live: Vec<&str> = self.text.lines().filter(|line| !line.trim_start().starts_with('#')).collect();
        let live = live.join("\n");
        let value = live
            .split_once("requires_arc")
            .map_or("true", |(_, rest)| rest.trim_start_matches(['"', ':', '=', ' ', '\t']));
        let has_exception = live.contains("-fno-objc-arc");
        let is_on = value.starts_with("true") && !has_exception;
        let is_arc = |mode: Mode| {
            matches!(mode, Mode::Arc { .. } | Mode::AsBefore { is_arc: true }) || is_on && mode != Mode::Mrc
        };
        let end = if value.starts_with('[') { value.find(']') } else { value.find('\n') };
        let listed = value[..end.unwrap_or(value.len())].split(['"', '\'']).skip(1).step_by(2);
        let mut files: BTreeSet<&str> = listed.filter(|_| value.starts_with(['[', '"', '\''])).collect();
        let before = files.len();
        files.extend(self.files.iter().filter(|(_, mode)| is_arc(**mode)).map(|(name, _)| name.as_str()));
        let quoted = |text: &str| match is_json {
            true => serde_json::Value::from(text).to_string(),
            false => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
        };
        let spec =
            live.split_once("Spec.new").and_then(|(_, rest)| rest.split('|').nth(1)).map_or("s", str::trim);
        let assign = |key: &str, value: &str| {
            if is_json { format!("\"{key}\": {value},") } else { format!("{spec}.{key} = {value}") }
        };
        let mut lines = Vec::new();
        if self.files.values().all(|mode| is_arc(*mode)) {
            lines.extend((!is_on).then(|| assign("requires_arc", "true")));
        } else if files.len() > before {
            let list = rows(files.iter().map(|file| quoted(file) + ",")).join("\n  ");
            lines.extend(
                assign("requires_arc", &format!("[{}]", list.trim_end_matches(',')))
                    .lines()
                    .map(String::from),
            );
        }
        let place = format!(
            "in place of any `requires_arc`{}",
            if has_exception { " or `-fno-objc-arc`" } else { "" }
        );
        if self.files.values().any(|mode| matches!(mode, Mode::Arc { exceptions: true, .. }))
            && !live.contains("arc-exceptions")
        {
            let old = live
                .split_once("compiler_flags")
                .and_then(|(_, rest)| rest.trim_start_matches('"').split(['"', '\'']).nth(1));
            let kept = old.unwrap_or_default().split_whitespace().filter(|flag| *flag != "-fno-objc-arc");
            lines.push(assign(
                "compiler_flags",
                &quoted(&kept.chain(["-fobjc-arc-exceptions"]).collect::<Vec<&str>>().join(" ")),
            ));
        }
        (!lines.is_empty()).then_some((place, lines))
    }
}

/// Joins words into lines of a readable length.
fn rows(words: impl Iterator<Item = String>) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for word in words {
        match rows.last_mut().filter(|row| row.len() + word.len() < WIDTH) {
            Some(row) => row.extend([" ", &word]),
            None => rows.push(word),
        }
    }
    rows
}
