//! One file's lines, before and after side by side, with each reason under the line that it concerns.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use objc_arc_frontend::diagnostics::Report;
use objc_arc_migrate::Change;
use similar::{Algorithm, DiffTag};

use super::badge;
use super::escape::{Escaped, Prose};
use crate::render::{View, severity_name};

const CONTEXT_LINES: usize = 3;
/// Comparing lines, or the words of two lines, takes quadratic time. Beyond this many it is not done.
const MOST_COMPARED: usize = 200;
/// The share of words that two lines have in common if one is an edit of the other.
const LIKENESS: f32 = 0.4;

/// Indices of the lines that stand side by side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Row {
    old: Option<usize>,
    new: Option<usize>,
    is_changed: bool,
}

pub(super) fn print(
    out: &mut dyn Write,
    change: Option<&Change>,
    reports: &[(usize, &Report)],
    view: &View<'_>,
) -> io::Result<()> {
    let Some(text) = change.map(|it| &it.old_text).or(reports.first().map(|(_, it)| &it.at.text)) else {
        return Ok(());
    };
    let old = lines(text);
    let new = change.map(|change| lines(&change.new_text));
    let mut at_line: BTreeMap<usize, Vec<(usize, &Report)>> = BTreeMap::new();
    for &(number, report) in reports {
        let index = (report.at.line as usize).saturating_sub(1);
        if index < old.len() && report.at.text == *text {
            at_line.entry(index).or_default().push((number, report));
        } else {
            reason(out, number, report, view)?;
        }
    }
    let rows = rows(&old, new.as_ref().unwrap_or(&old));
    let reasons = |row: &Row| row.old.and_then(|index| at_line.get(&index));
    let is_of_note: Vec<bool> = rows.iter().map(|row| row.is_changed || reasons(row).is_some()).collect();
    let is_shown = |index: usize| {
        is_of_note[index.saturating_sub(CONTEXT_LINES)..rows.len().min(index + CONTEXT_LINES + 1)]
            .contains(&true)
    };

    let sides = if new.is_some() { 2 } else { 1 };
    let columns = 2 * sides;
    writeln!(out, "<table>{}", "<col class=\"number\"><col>".repeat(sides))?;
    if new.is_some() {
        writeln!(out, "<tr><th colspan=\"2\">Before<th colspan=\"2\">After")?;
    }
    for (index, row) in rows.iter().enumerate() {
        if !is_shown(index) {
            if index == 0 || is_shown(index - 1) {
                writeln!(out, "<tr><td class=\"gap\" colspan=\"{columns}\">⋯")?;
            }
            continue;
        }
        let [before, after] =
            marked(row.old.map(|it| old[it]), row.new.zip(new.as_ref()).map(|(it, new)| new[it]));
        write!(out, "<tr>")?;
        cells(out, row.old, &before, row.is_changed.then_some("del"))?;
        if new.is_some() {
            cells(out, row.new, &after, row.is_changed.then_some("ins"))?;
        }
        writeln!(out)?;
        for &(number, report) in reasons(row).into_iter().flatten() {
            write!(out, "<tr><td colspan=\"{columns}\">")?;
            reason(out, number, report, view)?;
        }
    }
    writeln!(out, "</table>")
}

fn cells(out: &mut dyn Write, index: Option<usize>, markup: &str, class: Option<&str>) -> io::Result<()> {
    let class = class.map(|class| format!(" class=\"{class}\"")).unwrap_or_default();
    match index {
        Some(index) => write!(out, "<td class=\"n\">{}<td{class}>{markup}</td>", index + 1),
        None => write!(out, "<td class=\"none\" colspan=\"2\"></td>"),
    }
}

fn reason(out: &mut dyn Write, number: usize, report: &Report, view: &View<'_>) -> io::Result<()> {
    let (severity, message) = (severity_name(report.severity), Prose(&report.message));
    write!(out, "<div id=\"d{number}\" class=\"reason {severity}\">{} {message}", badge(report))?;
    for label in &report.labels {
        let path = view.path(&label.at.path);
        write!(out, "<p>{}:{}: {}</p>", Escaped(&path), label.at.line, Prose(&label.message))?;
    }
    report.notes.iter().try_for_each(|note| write!(out, "<p>{}</p>", Prose(note)))?;
    writeln!(out, "</div>")
}

/// Ended by LF, CRLF or a lone CR, as diagnostics count them.
fn lines(text: &str) -> Vec<&str> {
    text.lines().flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r')).collect()
}

fn rows(old: &[&str], new: &[&str]) -> Vec<Row> {
    // A new `@autoreleasepool` indents many lines, which should still stand beside their old selves.
    let [old_bare, new_bare] =
        [old, new].map(|lines| lines.iter().map(|line| line.trim()).collect::<Vec<&str>>());
    let mut rows = Vec::new();
    for operation in similar::capture_diff_slices(Algorithm::Patience, &old_bare, &new_bare) {
        let (tag, mut olds, mut news) = operation.as_tag_tuple();
        if tag == DiffTag::Equal {
            rows.extend(olds.zip(news).map(|(a, b)| Row {
                old: Some(a),
                new: Some(b),
                is_changed: old[a] != new[b],
            }));
            continue;
        }
        let is_small = olds.len() * news.len() <= MOST_COMPARED;
        while !olds.is_empty() || !news.is_empty() {
            // The longer side has lines to spare: one stands alone if a later one is a better partner.
            let is_best = |a: usize, b: usize, mut others: Box<dyn Iterator<Item = (usize, usize)>>| {
                let own = likeness(old[a], new[b]);
                !is_small || !others.any(|(a, b)| likeness(old[a], new[b]) > own)
            };
            let (a, b, spare) = (olds.start, news.start, olds.len().abs_diff(news.len()));
            let (takes_old, takes_new) = match olds.len().cmp(&news.len()) {
                _ if olds.is_empty() || news.is_empty() => (true, true),
                std::cmp::Ordering::Greater => {
                    (true, is_best(a, b, Box::new((1..=spare).map(move |n| (a + n, b)))))
                }
                std::cmp::Ordering::Less => {
                    (is_best(a, b, Box::new((1..=spare).map(move |n| (a, b + n)))), true)
                }
                std::cmp::Ordering::Equal => (true, true),
            };
            let (old, new) =
                (takes_old.then(|| olds.next()).flatten(), takes_new.then(|| news.next()).flatten());
            rows.push(Row { old, new, is_changed: true });
        }
    }
    rows
}

/// Identifiers and numbers, and each other character by itself.
fn words(line: &str) -> Vec<&str> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut words, mut rest) = (Vec::new(), line);
    while let Some(first) = rest.chars().next() {
        let length = if is_in_word(first) {
            rest.find(|it| !is_in_word(it)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        words.push(&rest[..length]);
        rest = &rest[length..];
    }
    words
}

fn likeness(old: &str, new: &str) -> f32 {
    let [old, new] = [old, new].map(|line| words(line.trim()));
    if old.len().max(new.len()) > MOST_COMPARED {
        return 0.0;
    }
    let operations = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
    let common: usize =
        operations.iter().filter(|it| it.tag() == DiffTag::Equal).map(|it| it.old_range().len()).sum();
    2.0 * common as f32 / (old.len() + new.len()).max(1) as f32
}

/// The markup of two lines. If one is an edit of the other, the words that differ are marked.
fn marked(old: Option<&str>, new: Option<&str>) -> [String; 2] {
    let is_edit = |(old, new): &(&str, &str)| old != new && likeness(old, new) >= LIKENESS;
    let Some((old, new)) = old.zip(new).filter(is_edit) else {
        return [old, new].map(|line| Escaped(line.unwrap_or_default()).to_string());
    };
    let (old, new, mut markup) = (words(old), words(new), [String::new(), String::new()]);
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, olds, news) = operation.as_tag_tuple();
        for (markup, text) in markup.iter_mut().zip([old[olds].concat(), new[news].concat()]) {
            let (start, end) =
                if tag == DiffTag::Equal || text.is_empty() { ("", "") } else { ("<mark>", "</mark>") };
            _ = write!(markup, "{start}{}{end}", Escaped(&text));
        }
    }
    markup
}

#[cfg(test)]
mod tests {
    use objc_arc_frontend::diagnostics::Severity;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::fixtures::{change, printed, report};

    #[test]
    fn an_edited_line_stands_beside_its_old_self() {
        let rows = rows(&["[old release];", "name = [new copy] + 1;"], &["name = [new copy];"]);
        assert_eq!(
            rows.iter().map(|row| (row.old, row.new)).collect::<Vec<_>>(),
            [(Some(0), None), (Some(1), Some(0))]
        );
        assert_eq!(
            marked(Some("a = [b retain];"), Some("a = b;"))[0],
            "a = <mark>[</mark>b<mark> retain]</mark>;"
        );
    }

    #[test]
    fn a_reason_follows_its_line_even_far_from_a_change() {
        let old: String = (1..=30).map(|number| format!("line{number}\r\n")).collect();
        let at = old.find("line20").unwrap();
        let found = report("why", Severity::Note, &old, at..at + 1);
        let change = change(old.as_bytes(), old.replacen("line1\r", "first\r", 1).as_bytes());
        let page = printed(|out, view| print(out, Some(&change), &[(7, &found)], view));
        let places = ["first", "line20", "id=\"d7\"", "line21"].map(|text| page.find(text).unwrap());
        assert!(places.is_sorted() && !page.contains("line10"), "{page}");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 100,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_line_has_one_row(old in "[ab \\n]{0,40}", new in "[ab \\n]{0,40}") {
            let (old, new) = (lines(&old), lines(&new));
            let rows = rows(&old, &new);
            prop_assert!(rows.iter().filter_map(|row| row.old).eq(0..old.len()));
            prop_assert!(rows.iter().filter_map(|row| row.new).eq(0..new.len()));
        }
    }
}
