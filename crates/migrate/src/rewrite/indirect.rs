//! # Pointers to object pointers
//!
//! Outside a parameter list, `id *` must say what it points to. A local takes the ownership of what
//! it is set to, and a cast takes that of where its value goes.
//!
//! ```objc
//! void report(NSError **error) {
//!     NSError **target = error;
//!     NSString *first = @"a", *second = @"b";
//!     NSString **chosen = target ? &first : &second;
//!     NSLog(@"%@", *chosen);
//!     [first release];
//! }
//! ```
//!
//! ```objc
//! void report(NSError **error) {
//!     NSError *__autoreleasing *target = error;
//!     NSString *first = @"a", *second = @"b";
//!     NSString *__strong *chosen = target ? &first : &second;
//!     NSLog(@"%@", *chosen);
//! }
//! ```

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::sema::{Conversion, ConversionSite, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Storage as StorageClass, UnaryOp};

use super::editor::Editor;
use super::parameters;
use super::qualifier;
use crate::codes;
use crate::ownership::{Holding, Slot, Storage, bit};

const MAX_ALIASES: u32 = 8;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for decl in tree
        .decl_ids()
        .filter(|&decl| tree[decl].role == DeclRole::Local && tree[decl].storage == StorageClass::Automatic)
    {
        if arc::unqualified_pointee(editor.types.decl_type(decl)).is_none() {
            continue;
        }
        let ownership = local_ownership(editor, decl, 0);
        let is_counted = Slot::local(routine, decl)
            .and_then(|slot| editor.cx.verdict(Storage { slot, elements: true }))
            .is_some_and(|verdict| verdict.holding == Holding::Raw);
        if is_counted && ownership != Ownership::UnsafeUnretained {
            let message = "objects are retained or released through this pointer, which points to a variable that ARC manages";
            editor.block_at(codes::AMBIGUOUS_OWNERSHIP, routine.tokens().span(tree[decl].focus()), message);
        }
        editor.push(
            tree[decl].declarator,
            qualifier::add_to_pointee(editor.pen, tree, tree[decl].ty, ownership.keyword()),
        );
    }
    for conversion in editor.types.conversions() {
        let to = |editor: &Editor<'_>| {
            destination_ownership(editor, conversion)
                .or_else(|| pointee_ownership(editor, conversion.value, 0))
                .unwrap_or(Ownership::UnsafeUnretained)
        };
        match conversion.site {
            ConversionSite::Cast(cast) if let ExprKind::Cast { ty, .. } = tree[cast].kind => {
                let outer = editor.types.conversion_of(routine.with_parens(cast)).map(|outer| outer.site);
                let is_writeback = matches!(outer, Some(ConversionSite::Argument { .. }))
                    && matches!(tree[tree.without_casts(cast)].kind, ExprKind::Unary(UnaryOp::Address, _));
                let ownership =
                    if is_writeback { pointee_ownership(editor, conversion.value, 0) } else { None };
                if arc::unqualified_pointee(&conversion.to).is_some() {
                    editor.push(
                        tree[cast].range.first(),
                        qualifier::add_to_pointee(
                            editor.pen,
                            tree,
                            ty,
                            ownership.unwrap_or_else(|| to(editor)).keyword(),
                        ),
                    );
                }
            }
            _ if arc::indirection(tree, editor.types, conversion) == Some(Indirection::FromVoid)
                && let Some(pointee) = conversion.to.pointee() =>
            {
                let cast = format!("{} {}", to(editor).keyword(), pointee.value().declare("*"));
                editor.cast(conversion.value, tree[conversion.value].range, &cast);
            }
            _ => {}
        }
    }
}

fn local_ownership(editor: &Editor<'_>, decl: DeclId, depth: u32) -> Ownership {
    let routine = editor.routine;
    let assigned =
        routine.uses(Variable::Local(decl)).iter().filter_map(|&name| routine.assigned_value(name));
    let own = || {
        Slot::local(routine, decl)
            .and_then(|slot| editor.cx.verdict(Storage { slot, elements: true }))
            .map(|verdict| verdict.holding.ownership())
    };
    let mut values = editor.tree[decl].init.into_iter().chain(assigned);
    values
        .find_map(|value| pointee_ownership(editor, value, depth + 1))
        .or_else(own)
        .unwrap_or(Ownership::UnsafeUnretained)
}

/// The ownership that the object pointers behind `pointer` will have, if that follows from it.
fn pointee_ownership(editor: &Editor<'_>, pointer: ExprId, depth: u32) -> Option<Ownership> {
    let (routine, tree, pointer) = (editor.routine, editor.tree, editor.tree.without_casts(pointer));
    let pointee = editor.types.ty(pointer).pointee()?.element();
    let judged = |storage: Option<Storage>| {
        storage.and_then(|storage| editor.cx.verdict(storage)).map(|verdict| verdict.holding.ownership())
    };
    match (&tree[pointer].kind, editor.types.variable(pointer)) {
        _ if depth > MAX_ALIASES || !pointee.is_retainable() => None,
        (ExprKind::Unary(UnaryOp::Address, target), _) => match tree[tree.without_parens(*target)].kind {
            ExprKind::Index { base, .. } => pointee_ownership(editor, base, depth + 1),
            _ if routine.local(*target).is_some_and(|decl| editor.qualified.contains(&decl)) => {
                Some(Ownership::UnsafeUnretained)
            }
            _ => judged(routine.storage(*target)).or(pointee.ownership),
        },
        (ExprKind::Conditional { then, otherwise, .. }, _) => {
            then.iter().chain([otherwise]).find_map(|&arm| pointee_ownership(editor, arm, depth + 1))
        }
        (ExprKind::Binary(_, base, _), _) => pointee_ownership(editor, *base, depth + 1),
        (_, Some(Variable::Parameter(index)))
            if parameters::strong_outs(editor.cx, editor.id) & bit(index) != 0 =>
        {
            Some(Ownership::Strong)
        }
        (_, Some(Variable::Parameter(index))) => {
            parameters::inherited_ownership(routine, index).or(pointee.ownership)
        }
        (_, Some(Variable::Local(decl))) if editor.qualified.contains(&decl) => {
            Some(Ownership::UnsafeUnretained)
        }
        (_, Some(Variable::Local(decl)))
            if pointee.ownership.is_none() && tree[decl].storage == StorageClass::Automatic =>
        {
            Some(local_ownership(editor, decl, depth))
        }
        _ => judged(routine.slot(pointer).map(|slot| Storage { slot, elements: true })).or(pointee.ownership),
    }
}

/// The ownership that the place wants to which a converted pointer goes in the end.
pub(super) fn destination_ownership(editor: &Editor<'_>, conversion: &Conversion) -> Option<Ownership> {
    match conversion.site {
        ConversionSite::Cast(cast) => {
            destination_ownership(editor, editor.types.conversion_of(editor.routine.with_parens(cast))?)
        }
        ConversionSite::Initializer(decl)
            if editor.tree[decl].storage == StorageClass::Automatic
                && editor.tree[decl].role == DeclRole::Local =>
        {
            conversion
                .to
                .pointee()
                .filter(|to| to.element().is_retainable())?
                .ownership
                .or_else(|| Some(local_ownership(editor, decl, 0)))
        }
        ConversionSite::Assignment(assignment)
            if let ExprKind::Assign { target, .. } = editor.tree[assignment].kind =>
        {
            pointee_ownership(editor, target, 0)
        }
        _ => conversion.to.pointee()?.element().ownership,
    }
}
