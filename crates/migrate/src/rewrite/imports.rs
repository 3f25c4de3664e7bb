//! # Imports
//!
//! ARC must see the declaration of every method that is called. Where a class is only declared by
//! `@class`, or a category's header was never imported, the import is added. A file that compiles without
//! its prefix header gets the imports that keep it so.

use objc_arc_frontend::sema::{Lookup, Resolution, Send};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::StmtKind;
use objc_arc_frontend::{Analysis, Symbol, arc, sym};

use super::{Context, Plan, Planned};
use crate::edit::{Edit, layout};
use crate::program::{RoutineId, SourceId};

pub(super) fn rewrite(cx: Context<'_>, routines: &[RoutineId], plan: &mut Plan) {
    let mut lines: Vec<String> = Vec::new();
    let own = routines
        .iter()
        .map(|&id| &cx.program.routines[id])
        .filter(|routine| routine.dead.is_none() && routine.source == cx.source);
    let unprefixed = cx.program.sources[cx.source]
        .unprefixed
        .iter()
        .flat_map(|analysis| analysis.bodies().iter().map(move |body| (analysis, body)));
    for (analysis, body) in own.map(|routine| (&*routine.analysis, &routine.body)).chain(unprefixed) {
        let (tree, types) = (body.tree(), body.types());
        let sends = tree.expr_ids().filter_map(|expr| match types.resolution(expr) {
            Resolution::Send(send)
                if !arc::is_banned_selector(send.selector)
                    && send.selector.as_str() != "drain"
                    && !is_sent_as_to_id(cx, analysis, send) =>
            {
                for_send(cx, analysis, send)
            }
            _ => None,
        });
        let collections = tree.stmt_ids().filter_map(|stmt| match tree[stmt].kind {
            StmtKind::ForIn { collection, .. } => for_class(cx, analysis, types.ty(collection).class()?),
            _ => None,
        });
        for line in sends.chain(collections) {
            lines.extend((!lines.contains(&line)).then_some(line));
        }
    }
    let linkage = if cx.program.sources[cx.source].is_cxx() { "extern \"C\" " } else { "extern " };
    lines.extend(plan.declarations.iter().map(|each| format!("\n{}", each.replace("extern ", linkage))));
    if !lines.is_empty() {
        plan.edits.extend(insertion(cx, &lines.join("\n")).map(Planned::from));
    }
}

fn import(cx: Context<'_>, analysis: &Analysis, header: FileId) -> Option<String> {
    let is_header = cx.program.name(header).ends_with(".h") && !analysis.project_files().contains(&header);
    is_header.then(|| format!("#import \"{}\"", cx.program.name(header)))
}

fn for_class(cx: Context<'_>, analysis: &Analysis, class: Symbol) -> Option<String> {
    let env = analysis.env();
    match cx.program.classes.interfaces(class) {
        _ if env.class(class).interface.is_some() => None,
        [header, ..] => import(cx, analysis, *header),
        // GNUstep's code imports Foundation class by class.
        [] => (env.is_complete() && class.as_str().starts_with("NS"))
            .then(|| "#import <Foundation/Foundation.h>".to_owned()),
    }
}

/// Whether a message to a class that only `@class` declares must do without the class's header, which
/// leads to one that is missing. MRC looked the method up as for `id`.
pub(super) fn is_sent_as_to_id(cx: Context<'_>, analysis: &Analysis, send: &Send) -> bool {
    let Some(class) = send.class.filter(|_| send.lookup == Lookup::ForwardClass && !send.is_class) else {
        return false;
    };
    let is_whole = |&reader: &SourceId| {
        cx.program.sources[reader]
            .views
            .first()
            .is_some_and(|view| view.analysis.missing_headers().is_empty())
    };
    let is_broken = |&header: &FileId| !cx.program.readers(header).iter().any(is_whole);
    analysis.missing_headers().is_empty()
        && cx.program.classes.interfaces(class).first().is_some_and(is_broken)
        && analysis.env().methods_named(send.selector, false).next().is_some()
}

fn for_send(cx: Context<'_>, analysis: &Analysis, send: &Send) -> Option<String> {
    if let Some(line) = send
        .class
        .filter(|_| send.lookup == Lookup::ForwardClass)
        .and_then(|class| for_class(cx, analysis, class))
    {
        return Some(line);
    }
    let env = analysis.env();
    // Without the SDK, a selector that nothing declares may well be the SDK's.
    let fits = |&&(owner, _): &&(Symbol, FileId)| match send.class {
        Some(class) => env.class(class).lineage.contains(&owner) || owner == sym::NS_OBJECT,
        None => env.is_complete() && send.method.is_none(),
    };
    let is_missing = matches!(send.lookup, Lookup::Missing | Lookup::ForwardClass)
        && (env.is_complete() || send.method.is_none());
    cx.program
        .classes
        .declarations(send.selector)
        .iter()
        .filter(|_| is_missing)
        .filter(fits)
        .find_map(|&(_, header)| import(cx, analysis, header))
}

/// After the last import that every configuration reads before the file's first body.
fn insertion(cx: Context<'_>, lines: &str) -> Option<Edit> {
    let source = &cx.program.sources[cx.source];
    let (analysis, text) = (&source.views.first()?.analysis, cx.program.text(source.file));
    let bodies = cx
        .program
        .routines_of(cx.source)
        .iter()
        .map(|&id| &cx.program.routines[id])
        .filter(|routine| routine.body.root().is_some());
    let first_body = bodies.map(|routine| routine.span.start).min()?;
    let is_plain = |span: &Span| {
        span.file == source.file
            && span.end <= first_body
            && !analysis.branches().iter().any(|branch| branch.span.contains(*span))
    };
    match analysis.inclusions().iter().map(|inclusion| inclusion.directive).rfind(is_plain) {
        Some(span) => Some(Edit::wrap(
            Span { end: layout::past_trailing_comment(text, span.end as usize) as u32, ..span },
            "",
            format!("\n{lines}"),
        )),
        None => layout::tokens(text).first().map(|first| {
            Edit::wrap(Span::new(source.file, first.span.range()), format!("{}\n\n", lines.trim_start()), "")
        }),
    }
}
