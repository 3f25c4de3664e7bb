//! Whole-line tidying of edited text. Only lines next to an edit are touched.

use std::borrow::Cow;

use crate::read::layout::{leading_blanks, lines};

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

fn continues(line: &str) -> bool {
    line.trim_end().ends_with('\\')
}

/// Indents each line after the first, and puts `edge` inside both ends so that the blank lines
/// there go when the gaps are closed.
pub(super) fn indent(text: &str, step: &str, edge: &str) -> String {
    let all: Vec<&str> = lines(text).collect();
    let mut out = String::new();
    for (index, line) in all.iter().enumerate() {
        let is_closing =
            index > 0 && index + 1 == all.len() && is_blank(line) && !line.ends_with(['\n', '\r']);
        if index == 1 && is_blank(line) || is_closing {
            out.push_str(edge);
        }
        // The line after a backslash may be the inside of a string.
        if index > 0 && !is_blank(line) && !line.starts_with('#') && !continues(all[index - 1]) {
            let tabs = line.len() - line.trim_start_matches('\t').len();
            let (before, rest) = line.split_at(tabs);
            out.extend([before, step, rest]);
        } else {
            out.push_str(line);
        }
    }
    if text.ends_with(['\n', '\r']) {
        out.push_str(edge);
    }
    out
}

pub(super) fn outdent(text: &str, step: &str) -> String {
    let mut out = String::new();
    for line in lines(text) {
        let blanks = leading_blanks(line);
        match blanks.rfind(step).filter(|_| {
            !(out.is_empty() || continues(&out) || is_blank(line) && line.ends_with(['\n', '\r']))
        }) {
            Some(at) => out.extend([&line[..at], &line[at + step.len()..]]),
            None => out.push_str(line),
        }
    }
    out
}

enum Line<'a> {
    Kept(Cow<'a, str>),
    Gone,
}

impl Line<'_> {
    fn text(&self) -> &str {
        match self {
            Self::Kept(text) => text,
            Self::Gone => "",
        }
    }
}

/// Takes out the marks that removals left, with the spaces, lines and conditionals that they made
/// pointless.
pub(super) fn close_gaps(text: &str, gap: char) -> String {
    let mut all: Vec<Line<'_>> = Vec::new();
    for line in lines(text) {
        let rest = line.contains(gap).then(|| close_inline(line, gap));
        let continued =
            all.iter_mut().rev().find_map(|line| if let Line::Kept(text) = line { Some(text) } else { None });
        match (rest, continued.filter(|previous| continues(previous))) {
            (None, _) => all.push(Line::Kept(line.into())),
            // The last line of a macro is gone, so the one before it must end the macro.
            (Some(rest), Some(previous)) if is_blank(&rest) => {
                let ending = &previous[previous.trim_end_matches(['\n', '\r']).len()..];
                *previous =
                    format!("{}{ending}", previous.trim_end().trim_end_matches('\\').trim_end()).into();
            }
            (Some(rest), _) if matches!(rest.trim(), "" | "\\") => all.push(Line::Gone),
            (Some(rest), _) => all.push(Line::Kept(rest.into())),
        }
    }
    drop_emptied_conditionals(&mut all);
    join(&all)
}

fn close_inline(line: &str, gap: char) -> String {
    let mut parts = line.split(gap);
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let rest = part.trim_start_matches([' ', '\t']);
        if rest.starts_with(['\n', '\r']) {
            out.truncate(out.trim_end().len());
        }
        out.push_str(if out.is_empty() || out.ends_with([' ', '\t']) || is_blank(rest) {
            rest
        } else {
            part
        });
    }
    out
}

fn drop_emptied_conditionals(all: &mut [Line<'_>]) {
    // For each open group: its first line, whether it has lost a line, and whether it has one left.
    let mut open: Vec<(usize, bool, bool)> = Vec::new();
    for index in 0..all.len() {
        let (mut lost, mut left) = (true, false);
        if let Line::Kept(text) = &all[index] {
            let directive = text.trim_start().strip_prefix('#').map_or("", str::trim_start);
            (lost, left) = (false, !is_blank(text) && !directive.starts_with("el"));
            if directive.starts_with("if") {
                open.push((index, false, continues(text)));
                continue;
            }
            if directive.starts_with("endif")
                && let Some((first, true, false)) = open.pop()
            {
                all[first..=index].fill_with(|| Line::Gone);
                (lost, left) = (true, false);
            }
        }
        if let Some(group) = open.last_mut() {
            (group.1, group.2) = (group.1 || lost, group.2 || left);
        }
    }
}

/// Where lines have gone, the blank lines around them shrink to the longest of their runs. Next to a
/// brace only those stay that were next to it before.
fn join(all: &[Line<'_>]) -> String {
    let is_space = |line: &Line<'_>| !matches!(line, Line::Kept(text) if !is_blank(text));
    let groups: Vec<&[Line<'_>]> = all.chunk_by(|a, b| is_space(a) && is_space(b)).collect();
    let mut out = String::new();
    for (index, group) in groups.iter().enumerate() {
        if let [Line::Kept(text)] = group {
            out.push_str(text);
            continue;
        }
        let runs: Vec<&[Line<'_>]> = group.split(|line| matches!(line, Line::Gone)).collect();
        let after_open = || out.trim_end().ends_with('{');
        let before_close =
            || groups.get(index + 1).is_some_and(|next| next[0].text().trim_start().starts_with('}'));
        let kept = match runs[..] {
            [only] => only,
            [.., last] if before_close() => last,
            [first, ..] if after_open() => first,
            _ => runs.iter().rev().copied().max_by_key(|run| run.len()).unwrap_or_default(),
        };
        out.extend(kept.iter().map(Line::text));
    }
    out
}
