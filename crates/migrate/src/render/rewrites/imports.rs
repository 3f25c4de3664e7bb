//! # Imports
//!
//! ARC must see the declaration of every method that is called. Where a class is only declared by
//! `@class`, or a category's header was never imported, the import is added. A file that compiles without
//! its prefix header gets the imports that keep it so.

use objc_arc_frontend::arc::{self};
use objc_arc_frontend::sema::{Lookup, Resolution, Send};
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::syntax::StmtKind;
use objc_arc_frontend::{Analysis, Symbol, sym};

use crate::render::Unit;
use crate::render::plan::Plan;

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    let mut lines: Vec<String> = Vec::new();
    let own = unit
        .decisions
        .bodies
        .iter()
        .map(|body| &unit.program.routines[body.id])
        .filter(|routine| routine.dead.is_none() && routine.source == unit.source);
    let unprefixed = unit.program.sources[unit.source]
        .unprefixed
        .iter()
        .flat_map(|analysis| analysis.bodies().iter().map(move |body| (analysis, body)));
    for (analysis, body) in own.map(|routine| (&*routine.analysis, &routine.body)).chain(unprefixed) {
        let (tree, types) = (body.tree(), body.types());
        let sends = tree.expr_ids().filter_map(|expr| match types.resolution(expr) {
            Resolution::Send(send)
                if !arc::is_banned_selector(send.selector)
                    && send.selector.as_str() != "drain"
                    && !unit.program.is_sent_as_to_id(analysis, send) =>
            {
                for_send(unit, analysis, send)
            }
            _ => None,
        });
        let collections = tree.stmt_ids().filter_map(|stmt| match tree[stmt].kind {
            StmtKind::ForIn { collection, .. } => for_class(unit, analysis, types.ty(collection).class()?),
            _ => None,
        });
        for line in sends.chain(collections) {
            lines.extend((!lines.contains(&line)).then_some(line));
        }
    }
    plan.imports = lines;
}

fn import(unit: Unit<'_>, analysis: &Analysis, header: FileId) -> Option<String> {
    let is_header = unit.program.name(header).ends_with(".h") && !analysis.project_files().contains(&header);
    is_header.then(|| format!("#import \"{}\"", unit.program.name(header)))
}

fn for_class(unit: Unit<'_>, analysis: &Analysis, class: Symbol) -> Option<String> {
    let env = analysis.env();
    match unit.program.classes.interfaces(class) {
        _ if env.class(class).interface.is_some() => None,
        [header, ..] => import(unit, analysis, *header),
        // GNUstep's code imports Foundation class by class.
        [] => (env.is_complete() && class.as_str().starts_with("NS"))
            .then(|| "#import <Foundation/Foundation.h>".to_owned()),
    }
}

fn for_send(unit: Unit<'_>, analysis: &Analysis, send: &Send) -> Option<String> {
    if let Some(line) = send
        .class
        .filter(|_| send.lookup == Lookup::ForwardClass)
        .and_then(|class| for_class(unit, analysis, class))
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
    unit.program
        .classes
        .declarations(send.selector)
        .iter()
        .filter(|_| is_missing)
        .filter(fits)
        .find_map(|&(_, header)| import(unit, analysis, header))
}
