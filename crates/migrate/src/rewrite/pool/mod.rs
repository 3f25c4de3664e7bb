//! # Autorelease pools
//!
//! An `NSAutoreleasePool` becomes `@autoreleasepool`, and variables that are used after it are
//! declared before it. Drains before a `return` go, as the block does that itself. A pool that a loop
//! renews becomes one for each pass. A pool that fits no block keeps its shape, with the runtime's
//! `objc_autoreleasePoolPush` and `objc_autoreleasePoolPop`, and is reported.
//!
//! ```objc
//! NSUInteger measure(NSString *text) {
//!     NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
//!     if (text == nil) {
//!         [pool drain];
//!         return 0;
//!     }
//!     NSUInteger length = [[text uppercaseString] length];
//!     [pool drain];
//!     NSLog(@"%lu", (unsigned long)length);
//!     return length;
//! }
//! ```
//!
//! ```objc
//! NSUInteger measure(NSString *text) {
//!     NSUInteger length;
//!     @autoreleasepool {
//!         if (text == nil) {
//!             return 0;
//!         }
//!         length = [[text uppercaseString] length];
//!     }
//!     NSLog(@"%lu", (unsigned long)length);
//!     return length;
//! }
//! ```

mod shape;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{Node, StmtId, StmtKind, TokenRange};

use super::editor::{Binding, Editor};
use super::pen::{Part, Spot};
use super::{hoist, qualifier};
use crate::codes;
use crate::edit::{Edit, Layer, Piece, layout};
use crate::ownership::Action;
use shape::{Pool, Region, Shape};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let mut taken: Vec<TokenRange> = Vec::new();
    for pool in shape::pools(editor) {
        pool.drains.iter().for_each(|&drain| editor.claim(drain));
        let first = pool
            .creations
            .first()
            .map(|&creation| editor.tree[creation].range)
            .or(pool.decl.map(|decl| editor.tree[decl].declarator));
        // `ENTER_POOL` and dual-mode code have their own words for ARC.
        let is_foreign = |range: TokenRange| {
            let program = editor.cx.program;
            program.is_mrc_only(editor.pen.tokens.span(range))
                || pool
                    .decl
                    .and_then(|decl| editor.pen.tokens.trail(editor.tree[decl].focus().start).next())
                    .is_some_and(|inner| !program.is_in_project(inner.definition.file))
                || editor.pen.tokens.trail(range.start).any(|each| program.is_mrc_only(each.definition))
        };
        if first.is_none_or(is_foreign) {
            continue;
        }
        let nests = |shape: &Shape| {
            let is_apart = |a: TokenRange, b: TokenRange| {
                a.contains(b) || b.contains(a) || a.end <= b.start || b.end <= a.start
            };
            shape.regions.iter().all(|region| {
                taken.iter().all(|&other| is_apart(region.range(editor), other))
                    && super::cxx::fits_in_block(editor, region.opener, region.last, &region.hoisted)
            })
        };
        match (pool.misuse, shape::find(editor, &pool).filter(nests)) {
            (Some(expr), _) => {
                let help = "give the pool one local variable that is only created and drained";
                editor.block(
                    codes::IRREGULAR_POOL,
                    expr,
                    "ARC has no pool object to pass around or keep",
                    help,
                );
            }
            (None, Some(shape)) => {
                taken.extend(shape.regions.iter().map(|region| region.range(editor)));
                make_blocks(editor, &pool, &shape);
            }
            (None, None) => push_and_pop(editor, &pool),
        }
    }
}

fn make_blocks(editor: &mut Editor<'_>, pool: &Pool, shape: &Shape) {
    editor.dropped.extend(pool.drains.iter().map(|&drain| editor.routine.operations[drain].node));
    editor.dropped.extend(pool.clearings.iter().chain(&shape.renewals).map(|&expr| Node::Expr(expr)));
    let declaration = pool
        .decl
        .filter(|&decl| editor.tree[decl].init.is_none_or(|init| editor.tree.is_null(init)))
        .and_then(|decl| editor.routine.declaring(decl));
    editor.dropped.extend(declaration.map(Node::Stmt));
    for region in &shape.regions {
        make_block(editor, region);
    }
    for &body in &shape.loops {
        wrap_loop_body(editor, body);
    }
}

fn make_block(editor: &mut Editor<'_>, region: &Region) {
    let (pen, range) = (editor.pen, region.range(editor));
    let spot = pen.spot(range);
    let span = |stmt: StmtId| {
        pen.spots(editor.with_semicolon(editor.tree[stmt].range))
            .into_iter()
            .rfind(|each| spot.is_some_and(|spot| spot.within == each.within))
    };
    let (Some(spot), Some(opener), Some(last)) = (spot, span(region.opener), span(region.last)) else {
        return editor.plan.add(pen.unspellable(range));
    };
    let text = pen.program.text(spot.span.file);
    let (start, indentation) =
        (spot.span.start as usize, layout::indentation(text, spot.span.start as usize));
    let mut whole = spot.span;
    let mut pieces = vec![Piece::text("@autoreleasepool {")];
    let is_one_line = spot.is_in_macro() || layout::line_end(text, start) >= whole.end as usize;
    // A comment at the end of the last line belongs inside.
    if !region.ends_with_drain && !is_one_line {
        whole.end = layout::past_trailing_comment(text, whole.end as usize) as u32;
    }
    let inside = Span {
        start: opener.span.end,
        end: if region.ends_with_drain { last.span.start } else { whole.end },
        ..whole
    };
    let is_indented = || {
        let mut lines = layout::lines(pen.program.spelling(inside))
            .skip(1)
            .filter(|line| !line.trim().is_empty() && !line.starts_with(['#', '/']));
        lines.all(|line| {
            layout::leading_blanks(line).len() > indentation.len() && line.starts_with(indentation)
        })
    };
    let step = if is_indented() { String::new() } else { layout::indent_step(text, start) };
    pieces.push(if is_one_line { Piece::Source(inside) } else { Piece::Indented(inside, step) });
    pieces.push(Piece::Text(match (region.ends_with_drain, is_one_line) {
        (true, _) => "}".to_owned(),
        (false, true) => " }".to_owned(),
        (false, false) => format!("\n{indentation}}}"),
    }));
    editor
        .plan
        .add(pen.commit(Spot { span: whole, ..spot }, Edit { span: whole, layer: Layer::Replace, pieces }));
    let before_last = editor.following(region.opener).iter().take_while(|&&stmt| stmt != region.last).last();
    if let Some(&label) =
        before_last.filter(|&&stmt| region.ends_with_drain && editor.tree[stmt].kind.is_label())
    {
        editor.plan.add(pen.suffix(editor.tree[label].range, ";"));
    }
    editor.pools.push((region.opener, range));
    editor.pinned.insert(region.opener.into());
    editor
        .consumed
        .extend([Some(region.opener), region.ends_with_drain.then_some(region.last)].into_iter().flatten());
    region.hoisted.iter().for_each(|&stmt| hoist::hoist(editor, stmt, region.opener));
}

fn wrap_loop_body(editor: &mut Editor<'_>, body: StmtId) {
    let Some(spot) = editor.pen.spot(editor.tree[body].range) else { return };
    let text = editor.cx.program.text(spot.span.file);
    let StmtKind::Compound(list) = &editor.tree[body].kind else { return };
    let first = editor.routine.locate(list[0]).start as usize;
    let inside = Span { start: spot.span.start + 1, end: spot.span.end - 1, ..spot.span };
    let (indentation, step) = (layout::indentation(text, first), layout::indent_step(text, first));
    let outer = layout::indentation(text, spot.span.end as usize - 1);
    let pieces = match layout::starts_line(text, first) && !spot.is_in_macro() {
        true => {
            let extra = indentation.strip_prefix(outer).unwrap_or(&step).to_owned();
            vec![
                Piece::Text(format!("{{\n{indentation}@autoreleasepool {{")),
                Piece::Indented(inside, step),
                Piece::Text(format!("{extra}}}\n{outer}}}")),
            ]
        }
        false => vec![Piece::text("{ @autoreleasepool {"), Piece::Source(inside), Piece::text("} }")],
    };
    editor.plan.add(editor.pen.commit(spot, Edit { span: spot.span, layer: Layer::Replace, pieces }));
}

/// The same pushes and pops at the same moments, through the runtime's own functions.
fn push_and_pop(editor: &mut Editor<'_>, pool: &Pool) {
    let (routine, tree) = (editor.routine, editor.tree);
    let Some(decl) = pool.decl.filter(|&decl| qualifier::siblings(tree, decl).len() == 1) else {
        let help = "put the code that it covers in `@autoreleasepool { }`";
        let created = pool.creations.first().map(|&creation| tree[creation].range);
        let at =
            editor.pen.tokens.span(created.or(pool.decl.map(|decl| tree[decl].focus())).unwrap_or_default());
        let error = Diagnostic::error(codes::IRREGULAR_POOL, at, "this pool fits no block");
        return editor.plan.diagnostics.push(error.note(help));
    };
    let (written, name) = (&tree[decl], routine.variable_name(Variable::Local(decl)));
    let may_be_nil = written.init.is_none_or(|init| tree.is_null(init)) || !pool.clearings.is_empty();
    match written.init.filter(|init| pool.creations.contains(init)).and_then(|init| routine.statement(init)) {
        Some(stmt) => editor
            .replace(tree[stmt].range, &[Part::Text(format!("void *{name} = objc_autoreleasePoolPush();"))]),
        None => {
            editor.replace(written.specifiers.to(written.declarator), &[Part::Text(format!("void *{name}"))])
        }
    }
    for &creation in pool.creations.iter().filter(|&&creation| Some(creation) != written.init) {
        editor.replace(tree[creation].range, &[Part::text("objc_autoreleasePoolPush()")]);
    }
    for &drain in &pool.drains {
        let pop = format!("objc_autoreleasePoolPop({name})");
        let stands_alone = routine.operations[drain].expr().is_some_and(|expr| {
            routine.statement(expr).is_some_and(|stmt| {
                tree[stmt].kind == StmtKind::Expr(expr) && routine.block_of(stmt).is_some()
            })
        });
        let (text, binding) = match (routine.operations[drain].action, may_be_nil) {
            (Action::Release, true) if stands_alone => (format!("if ({name}) {pop}"), Binding::Loose),
            (Action::Clear, _) => (format!("{name} ? {pop} : (void)0, {name} = NULL"), Binding::Comma),
            (_, true) => (format!("{name} ? {pop} : (void)0"), Binding::Loose),
            (_, false) => (pop, Binding::Postfix),
        };
        editor.rewrite_operation(drain, binding, vec![Part::Text(text)]);
    }
    editor.pops_by_hand = true;
    // It is a plain pointer now, which a jump may pass.
    editor.consumed.extend(routine.declaring(decl));
    if !routine.env().declares(Symbol::new("objc_autoreleasePoolPush")) {
        editor.plan.declare(
            "extern void *objc_autoreleasePoolPush(void);\nextern void objc_autoreleasePoolPop(void *pool);",
        );
    }
    let message = format!("`{name}` fits no `@autoreleasepool` block, so it is pushed and popped by hand");
    editor.plan.diagnostics.push(Diagnostic::warning(
        codes::IRREGULAR_POOL,
        editor.pen.tokens.span(written.focus()),
        message,
    ));
}
