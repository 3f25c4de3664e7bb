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

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, StmtId, StmtKind, TokenRange};

use crate::decide::table::{PoolToken, Region};
use crate::read::{Action, OperationId, Spot, layout};
use crate::render::Unit;
use crate::render::edit::{Edit, Layer, Piece};
use crate::render::editor::{Binding, Editor};
use crate::render::plan::Plan;
use crate::render::writer::{Part, Writer};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let body = editor.body;
    body.regions.iter().for_each(|region| make_block(editor, region));
    body.pooled_bodies.iter().for_each(|&pass| wrap_body(editor, pass));
    body.pool_tokens.iter().for_each(|token| push_and_pop(editor, token));
    for &ty in &body.pool_types {
        editor.replace(TokenRange::at(editor.tree[ty].token), &[Part::text("void")]);
    }
}

pub(super) fn rewrite_declarations(unit: Unit<'_>, plan: &mut Plan) {
    for (analysis, ty) in &unit.decisions.pool_types {
        let writer = Writer::new(unit.program, analysis.segment(ty.segment).tokens());
        plan.add(writer.replace(TokenRange::at(analysis.env()[*ty].token), "void"));
    }
}

fn make_block(editor: &mut Editor<'_>, region: &Region) {
    let (writer, range) = (editor.writer, region.range);
    let spot = editor.region_spot(region);
    let span = |stmt: StmtId| {
        writer
            .spots(editor.writer.with_semicolon(editor.tree[stmt].range))
            .into_iter()
            .rfind(|each| spot.is_some_and(|spot| spot.within == each.within))
    };
    let (Some(spot), Some(opener), Some(last)) = (spot, span(region.opener), span(region.last)) else {
        return editor.plan.add(writer.unspellable(range));
    };
    let text = writer.program.text(spot.span.file);
    let (start, indentation) =
        (spot.span.start as usize, layout::indentation(text, spot.span.start as usize));
    let whole = spot.span;
    let mut pieces = vec![Piece::text("@autoreleasepool {")];
    let is_one_line = editor.is_one_line(spot);
    let inside = Span {
        start: opener.span.end,
        end: if region.ends_with_drain { last.span.start } else { whole.end },
        ..whole
    };
    let is_indented = || {
        let mut lines = layout::lines(writer.program.spelling(inside))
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
    editor.plan.add(
        writer.commit(Spot { span: whole, ..spot }, Edit { span: whole, layer: Layer::Replace, pieces }),
    );
    let before_last =
        editor.routine.following(region.opener).iter().take_while(|&&stmt| stmt != region.last).last();
    if let Some(&label) =
        before_last.filter(|&&stmt| region.ends_with_drain && editor.tree[stmt].kind.is_label())
    {
        editor.plan.add(writer.suffix(editor.tree[label].range, ";"));
    }
}

fn wrap_body(editor: &mut Editor<'_>, body: StmtId) {
    let Some(spot) = editor.writer.spot(editor.tree[body].range) else { return };
    let text = editor.program.text(spot.span.file);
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
    editor.plan.add(editor.writer.commit(spot, Edit { span: spot.span, layer: Layer::Replace, pieces }));
}

/// The same pushes and pops at the same moments, through the runtime's own functions.
fn push_and_pop(editor: &mut Editor<'_>, pool: &PoolToken) {
    let (routine, tree) = (editor.routine, editor.tree);
    let (may_be_nil, init) = (pool.may_be_nil, pool.decl.and_then(|decl| tree[decl].init));
    if let Some(decl) = pool.decl {
        let (written, name) = (&tree[decl], routine.variable_name(Variable::Local(decl)));
        match init.filter(|init| pool.creations.contains(init)).and_then(|init| routine.statement(init)) {
            Some(stmt) => editor.replace(
                tree[stmt].range,
                &[Part::Text(format!("void *{name} = objc_autoreleasePoolPush();"))],
            ),
            None => editor
                .replace(written.specifiers.to(written.declarator), &[Part::Text(format!("void *{name}"))]),
        }
    }
    // `RECREATE_AUTORELEASE_POOL(pool)` spells a drain and a creation, and neither alone.
    let writer = editor.writer;
    let renewal = |drain: OperationId, creation: ExprId| {
        let (drained, created) = (routine.operations[drain].range, tree[creation].range);
        (drained.end <= created.start && writer.spot(created).is_none() && writer.spot(drained).is_none())
            .then(|| drained.to(created))
            .filter(|&whole| {
                writer.spot(whole).is_some_and(|spot| !writer.program.spelling(spot.span).contains(';'))
            })
    };
    for &creation in pool.creations.iter().filter(|&&creation| Some(creation) != init) {
        if pool.drains.iter().all(|&drain| renewal(drain, creation).is_none()) {
            editor.replace(tree[creation].range, &[Part::text("objc_autoreleasePoolPush()")]);
        }
    }
    for &drain in &pool.drains {
        let token = match pool.decl {
            Some(decl) => Part::text(routine.variable_name(Variable::Local(decl)).as_str()),
            None => Part::Code(tree[tree.without_parens(routine.operations[drain].operand)].range),
        };
        let filled = |pattern: &str| {
            pattern
                .split('$')
                .flat_map(|text| [token.clone(), Part::text(text)])
                .skip(1)
                .collect::<Vec<Part>>()
        };
        if let Some(whole) = pool.creations.iter().find_map(|&creation| renewal(drain, creation)) {
            editor
                .replace(whole, &filled("if ($) objc_autoreleasePoolPop($); $ = objc_autoreleasePoolPush()"));
            continue;
        }
        let stands_alone = routine.operations[drain].expr().is_some_and(|expr| {
            routine.statement(expr).is_some_and(|stmt| {
                tree[stmt].kind == StmtKind::Expr(expr) && routine.block_of(stmt).is_some()
            })
        });
        let (pattern, binding) = match (routine.operations[drain].action, may_be_nil) {
            (Action::Release, true) if stands_alone => ("if ($) objc_autoreleasePoolPop($)", Binding::Loose),
            (Action::Clear, _) => ("$ ? objc_autoreleasePoolPop($) : (void)0, $ = NULL", Binding::Comma),
            (_, true) => ("$ ? objc_autoreleasePoolPop($) : (void)0", Binding::Loose),
            (_, false) => ("objc_autoreleasePoolPop($)", Binding::Postfix),
        };
        editor.rewrite_operation(drain, binding, filled(pattern));
    }
    if !routine.env().declares(Symbol::new("objc_autoreleasePoolPush")) {
        editor.plan.declarations.push(
            "extern void *objc_autoreleasePoolPush(void);\nextern void objc_autoreleasePoolPop(void *pool);",
        );
    }
}
