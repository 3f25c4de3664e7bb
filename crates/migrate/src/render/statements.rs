//! Writes the new statements that the rewrites have asked for, with the braces that they need.

use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{StmtId, StmtKind};

use super::edit::{Edit, Layer, Piece};
use super::editor::{Distance, Editor, Neighbours};
use super::writer::Part;
use crate::read::{CaseSection, Spot, layout};

pub(super) fn write(editor: &mut Editor<'_>) {
    let (mut all, mut in_cases) =
        (std::mem::take(&mut editor.neighbours), std::mem::take(&mut editor.in_cases));
    all.sort_by_key(|each| (each.stmt, each.distance));
    in_cases.extend(all.iter().filter(|each| each.declares).map(|each| each.stmt));
    let (speller, routine) = (editor.writer.0, editor.routine);
    let mut sections: Vec<CaseSection<'_>> =
        in_cases.into_iter().filter_map(|stmt| CaseSection::around(speller, routine, stmt)).collect();
    sections.sort_by_key(|section| section.label);
    sections.dedup_by_key(|section| section.label);
    sections.iter().for_each(|section| brace_case(editor, section));
    for group in all.chunk_by(|a, b| a.stmt == b.stmt) {
        surround(editor, group, &sections);
    }
}

/// The neighbours of one statement get braces if it stands alone under an `if` or a loop.
fn surround(editor: &mut Editor<'_>, group: &[Neighbours], sections: &[CaseSection<'_>]) {
    let (stmt, tree) = (group[0].stmt, editor.tree);
    let (range, block) = (editor.extent(stmt), editor.routine.block_of(stmt));
    // After `else #endif`, one configuration has the statement in a block and the other not. Both must write the same.
    let follows_directive = || {
        editor.writer.spot(range).is_some_and(|spot| {
            layout::follows_directive(editor.program.text(spot.span.file), spot.span.start as usize, "")
        })
    };
    let separator = Part::Text(if block.is_some() || follows_directive() {
        editor.separator(stmt)
    } else {
        " ".to_owned()
    });
    let is_bare_label =
        |label: StmtId| tree[label].kind.is_label() && sections.iter().all(|section| section.label != label);
    let follows_label =
        block.is_some_and(|(_, list)| list.windows(2).any(|pair| pair[1] == stmt && is_bare_label(pair[0])));
    let mut parts = Vec::new();
    if follows_label && group.iter().any(|each| each.declares) {
        parts.extend([Part::text(";"), separator.clone()]);
    }
    for (distance, line) in group.iter().flat_map(|each| each.before.iter().map(|line| (each.distance, line)))
    {
        let line = line.iter().chain([&separator]).cloned();
        if distance == Distance::Keeper && !follows_label && editor.region(stmt).is_none() {
            let whole: Vec<Part> = line.chain([Part::Itself]).collect();
            editor.plan.add(editor.writer.edit(range, range, Layer::Declare, &whole));
        } else {
            parts.extend(line);
        }
    }
    parts.push(Part::Itself);
    for line in group.iter().rev().flat_map(|each| &each.after) {
        parts.extend([&separator].into_iter().chain(line).cloned());
    }
    let mut outcome = editor.writer.edit(range, range, Layer::Beside, &parts);
    if let (Ok(Some(planned)), Some(pool)) =
        (&mut outcome, editor.region(stmt).and_then(|region| editor.region_spot(region)))
    {
        let itself = Piece::Source(std::mem::replace(&mut planned.edit.span, pool.span));
        planned
            .edit
            .pieces
            .iter_mut()
            .filter(|piece| **piece == itself)
            .for_each(|piece| *piece = Piece::Source(pool.span));
    }
    editor.plan.add(outcome);
    if block.is_none() {
        editor.brace(stmt, Layer::Braces);
    }
}

fn brace_case(
    editor: &mut Editor<'_>,
    &CaseSection { label, statements: section, open, close }: &CaseSection<'_>,
) {
    let (tree, writer) = (editor.tree, editor.writer);
    let text = writer.program.text(open.span.file);
    // `case 1:;` had its semicolon for the sake of the declaration.
    match section.first().filter(|&&first| {
        tree[first].kind == StmtKind::Empty && writer.spot(tree[label].range.to(tree[first].range)).is_some()
    }) {
        Some(&empty) => editor.replace(
            tree[label].range.to(tree[empty].range),
            &[Part::Code(tree[label].range), Part::text(" {")],
        ),
        None => editor.plan.add(writer.edit(
            tree[label].range,
            tree[label].range,
            Layer::Braces,
            &[Part::Itself, Part::text(" {")],
        )),
    }
    let last = section.last().map_or(open.span, |&last| editor.routine.locate(last)).end as usize;
    let gap =
        Span { start: layout::past_trailing_comment(text, last) as u32, end: close.span.start, ..close.span };
    let brace = Piece::Text(format!("{}}}", layout::separator(text, open.span.start as usize)));
    let edit = match gap.start < gap.end {
        true => Edit { span: gap, layer: Layer::Replace, pieces: vec![brace, Piece::Verbatim(gap)] },
        false => Edit::wrap(close.span, "} ", ""),
    };
    editor.plan.add(writer.commit(Spot { span: edit.span, ..close }, edit));
}
