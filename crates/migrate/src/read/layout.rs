//! How a file is laid out: its lines, indentation and comments.

use objc_arc_frontend::lex::{Token, tokenize};
use objc_arc_frontend::source::FileId;

const BLANKS: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The lines with their endings, which may be LF, CRLF or CR.
pub(crate) fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text
            .find(LINE_ENDS)
            .map_or(text.len(), |at| at + if text[at..].starts_with("\r\n") { 2 } else { 1 });
        let (line, rest) = text.split_at(end);
        text = rest;
        Some(line).filter(|line| !line.is_empty())
    })
}

/// The ending of the line that holds `offset`, or of the line before it.
pub(crate) fn line_ending(text: &str, offset: usize) -> &'static str {
    let at = text[offset..].find(LINE_ENDS).map(|at| offset + at).or_else(|| text.rfind(LINE_ENDS));
    match at.map(|at| text.split_at(at)) {
        Some((before, rest))
            if rest.starts_with("\r\n") || rest.starts_with('\n') && before.ends_with('\r') =>
        {
            "\r\n"
        }
        Some((_, rest)) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

pub(crate) fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(LINE_ENDS).map_or(0, |at| at + 1)
}

/// Where the line's ending starts.
pub(crate) fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find(LINE_ENDS).map_or(text.len(), |at| offset + at)
}

pub(crate) fn leading_blanks(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(BLANKS).len()]
}

/// The indentation of the line that holds `offset`.
pub(crate) fn indentation(text: &str, offset: usize) -> &str {
    leading_blanks(&text[line_start(text, offset)..])
}

pub(crate) fn starts_line(text: &str, offset: usize) -> bool {
    text[..offset].trim_end_matches(BLANKS).chars().next_back().is_none_or(|last| LINE_ENDS.contains(&last))
}

/// What separates a new statement from the one at `offset`: a line break, or a space where the
/// file has several statements on that line.
pub(crate) fn separator(text: &str, offset: usize) -> String {
    if starts_line(text, offset) { format!("\n{}", indentation(text, offset)) } else { " ".to_owned() }
}

/// One level of indentation, as the code around `offset` has it: the step from the line that opens
/// its block, or failing that from any line that ends in `{`.
pub(crate) fn indent_step(text: &str, offset: usize) -> String {
    let own = indentation(text, offset);
    let is_code = |line: &&str| !matches!(line.trim_start().chars().next(), None | Some('#' | '/' | '*'));
    let above = text[..line_start(text, offset)].rsplit(LINE_ENDS).filter(is_code).take(200);
    let step = above
        .map(leading_blanks)
        .find(|outer| outer.len() < own.len())
        .and_then(|outer| own.strip_prefix(outer));
    match step {
        Some(step) if step.contains('\t') => "\t".to_owned(),
        Some(step) if (2..=8).contains(&step.len()) => step.to_owned(),
        _ if own.contains('\t') => "\t".to_owned(),
        _ => "    ".to_owned(),
    }
}

/// The tokens of a piece of text. Their spans count from its start.
pub(crate) fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = tokenize(text, FileId::SCRATCH);
    tokens.pop();
    tokens
}

/// The comments of `text`, which must start and end outside any token.
pub(crate) fn comments(text: &str) -> Vec<&str> {
    let mut comments = Vec::new();
    let mut from = 0;
    for token in
        tokens(text).iter().map(|token| token.span.range()).chain(std::iter::once(text.len()..text.len()))
    {
        let mut gap = &text[from..token.start];
        while let Some(start) = gap.find('/') {
            let rest = &gap[start..];
            let end = if let Some(inside) = rest.strip_prefix("/*") {
                inside.find("*/").map_or(rest.len(), |at| at + 4)
            } else {
                line_end(rest, 0)
            };
            comments.push(&rest[..end]);
            gap = &rest[end..];
        }
        from = token.end;
    }
    comments
}

pub(crate) fn has_directive(text: &str) -> bool {
    lines(text).skip(1).any(|line| line.trim_start().starts_with('#'))
}

/// Whether the start and the end of `text` are in the same branch of every conditional.
pub(crate) fn conditionals_balance(text: &str) -> bool {
    let mut directives =
        lines(text).skip(1).filter_map(|line| line.trim_start().strip_prefix('#')).map(str::trim_start);
    let depth = directives.try_fold(0u32, |depth, directive| match directive {
        _ if directive.starts_with("if") => Some(depth + 1),
        _ if directive.starts_with("endif") => depth.checked_sub(1),
        _ if directive.starts_with("el") => (depth > 0).then_some(depth),
        _ => Some(depth),
    });
    depth == Some(0)
}

/// The end of the comment that finishes the line after `offset`, or `offset` if there is none.
pub(crate) fn past_trailing_comment(text: &str, offset: usize) -> usize {
    let rest = text[offset..line_end(text, offset)].trim_end();
    if tokens(rest).is_empty() { offset + rest.len() } else { offset }
}

/// Whether the last line with text before that of `offset` is a directive whose name has this start.
pub(crate) fn follows_directive(text: &str, offset: usize, name: &str) -> bool {
    let before = text[..line_start(text, offset)].trim_end();
    before[line_start(before, before.len())..]
        .trim_start()
        .strip_prefix('#')
        .is_some_and(|rest| rest.trim_start().starts_with(name))
}
