//! Folding ranges. They come from the tokens alone, so they hold in skipped and broken code too.

use objc_arc_frontend::lex::{TokenKind, tokenize};
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::{Symbol, sym};
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind};

use crate::lines::Lines;

pub(crate) fn ranges(lines: &Lines) -> Vec<FoldingRange> {
    let tokens = tokenize(&lines.text, FileId::SCRATCH);
    let line_of = |offset: usize| lines.position(offset).line;
    let symbol = |index: usize| tokens.get(index).map_or(sym::EOF, |token| token.symbol);
    let mut ranges = Vec::new();
    let mut fold = |start_line: u32, end_line: u32, kind: Option<FoldingRangeKind>| {
        if start_line < end_line {
            ranges.push(FoldingRange { start_line, end_line, kind, ..FoldingRange::default() });
        }
    };
    // The lines on which the open braces, containers and conditionals start.
    let mut open: [Vec<u32>; 3] = Default::default();
    let (mut imports, mut gap_start): (Vec<u32>, usize) = (Vec::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        let line = line_of(token.span.start as usize);
        // Only comments stand between tokens. One that follows code on its line is left out.
        let gap = lines.text.get(gap_start..token.span.start as usize).unwrap_or_default();
        let own_lines =
            if index == 0 { gap } else { gap.trim_start_matches(|letter| letter != '\n' && letter != '\r') };
        if own_lines.contains('/') {
            let start = token.span.start as usize - own_lines.trim_start().len();
            fold(line_of(start), line_of(gap_start + gap.trim_end().len()), Some(FoldingRangeKind::Comment));
        }
        gap_start = token.span.end as usize;

        let is_protocol_body =
            |name: Symbol| name != sym::L_PAREN && !matches!(symbol(index + 3), sym::SEMI | sym::COMMA);
        let (stack, closes, opens) = match (token.symbol, symbol(index + 1)) {
            _ if token.kind != TokenKind::Punctuator => continue,
            (sym::L_BRACE, _) => (0, false, true),
            (sym::R_BRACE, _) => (0, true, false),
            (sym::AT, sym::INTERFACE | sym::IMPLEMENTATION) => (1, false, true),
            (sym::AT, sym::PROTOCOL) => (1, false, is_protocol_body(symbol(index + 2))),
            (sym::AT, sym::END) => (1, true, false),
            (sym::HASH, sym::IF | sym::IFDEF | sym::IFNDEF) => (2, false, true),
            (sym::HASH, sym::ELIF | sym::ELSE) => (2, true, true),
            (sym::HASH, sym::ENDIF) => (2, true, false),
            (sym::HASH, sym::IMPORT | sym::INCLUDE) => {
                imports.push(line);
                continue;
            }
            _ => continue,
        };
        if let Some(start) = open[stack].pop_if(|_| closes) {
            fold(start, line.saturating_sub(1), None);
        }
        open[stack].extend(opens.then_some(line));
    }
    for run in imports.chunk_by(|a, b| a + 1 == *b) {
        fold(run[0], run[run.len() - 1], Some(FoldingRangeKind::Imports));
    }
    ranges.sort_by_key(|range| range.start_line);
    ranges
}
