//! Puts a qualifier or attribute on one declarator, wherever its declaration allows that.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::lex::Token;
use objc_arc_frontend::syntax::{DeclId, TokenRange, Tree, TypeId, TypeKind, WrittenOwnership};
use objc_arc_frontend::{Symbol, sym};

use super::pen::{Outcome, Part, Pen};
use crate::edit::{Edit, Layer};

/// The declarators that share the specifiers of `decl`, itself included.
pub(super) fn siblings(tree: &Tree, decl: DeclId) -> Vec<DeclId> {
    let own = &tree[decl];
    let near = tree.decl_ids().skip(decl.index().saturating_sub(256)).take(512);
    near.filter(|&other| tree[other].specifiers == own.specifiers && tree[other].role == own.role).collect()
}

/// `words` end in a space.
pub(super) fn add(pen: Pen<'_>, tree: &Tree, decl: DeclId, words: &str) -> Vec<Outcome> {
    let (written, siblings) = (&tree[decl], siblings(tree, decl));
    if siblings.len() == 1 {
        return vec![pen.prefix(after_storage_class(pen, written.specifiers), words)];
    }
    // In `A *a, *b` the qualifier follows the star that makes the object pointer.
    let levels = std::iter::successors(Some(written.ty), |&ty| tree.derived_from(ty));
    let base = levels.clone().last().map(|base| pen.tokens.slice(TokenRange::at(tree[base].token))[0].symbol);
    let star = levels.filter(|&ty| matches!(tree[ty].kind, TypeKind::Pointer(_) | TypeKind::Block(_))).last();
    match star.filter(|_| base != Some(sym::ID)) {
        Some(star) => vec![pen.wrap(TokenRange::at(tree[star].token), "", words)],
        None => split(pen, tree, decl, &siblings, words),
    }
}

/// Adds the same `words` to all the declarators of one declaration.
pub(super) fn add_to_all(pen: Pen<'_>, tree: &Tree, decl: DeclId, words: &str) -> Outcome {
    pen.prefix(after_storage_class(pen, tree[decl].specifiers), words)
}

fn after_storage_class(pen: Pen<'_>, specifiers: TokenRange) -> TokenRange {
    let is_storage =
        |token: &&Token| matches!(token.symbol, sym::STATIC | sym::EXTERN | sym::REGISTER | sym::BLOCK);
    let skipped = pen.tokens.slice(specifiers).iter().take_while(is_storage).count() as u32;
    let rest = TokenRange { start: specifiers.start + skipped, ..specifiers };
    if pen.spot(rest).is_some() { rest } else { specifiers }
}

/// `id a, b;` has no place for a qualifier of `b` alone, so it becomes `id a; id b;`.
fn split(pen: Pen<'_>, tree: &Tree, decl: DeclId, siblings: &[DeclId], words: &str) -> Vec<Outcome> {
    let specifiers = tree[decl].specifiers;
    let spelled = pen.spot(specifiers).map(|spot| pen.program.spelling(spot.span)).unwrap_or("id");
    let mut outcomes: Vec<Outcome> = Vec::new();
    for &other in &siblings[1..] {
        let comma = TokenRange::at(tree[other].declarator.start - 1);
        outcomes.push(pen.edit(comma, comma, Layer::Replace, &[Part::Text(format!("; {spelled}"))]));
    }
    outcomes.push(match siblings[0] == decl {
        true => pen.prefix(after_storage_class(pen, specifiers), words),
        false => pen.prefix(tree[decl].declarator, words),
    });
    outcomes
}

/// Qualifies the object pointer that the type `ty` points to: `NSError *__strong *`, `__strong id *`.
pub(super) fn add_to_pointee(pen: Pen<'_>, tree: &Tree, ty: TypeId, keyword: Symbol) -> Outcome {
    let levels: Vec<TypeId> = std::iter::successors(Some(ty), |&ty| tree.derived_from(ty)).collect();

    let is_star = |ty: TypeId| matches!(tree[ty].kind, TypeKind::Pointer(_) | TypeKind::Block(_));
    match levels[..] {
        [_, .., star, base]
            if is_star(star) && !matches!(tree[base].kind, TypeKind::Named { name: sym::ID, .. }) =>
        {
            let is_spaced = pen.spot(TokenRange::at(tree[star].token)).is_some_and(|spot| {
                pen.program.text(spot.span.file)[spot.span.end as usize..].starts_with(' ')
            });
            pen.wrap(
                TokenRange::at(tree[star].token),
                "",
                &if is_spaced { format!(" {keyword}") } else { format!("{keyword} ") },
            )
        }
        _ => pen.wrap(TokenRange::at(tree[levels[levels.len() - 1]].token), &format!("{keyword} "), ""),
    }
}

/// The ownership qualifiers at every level of the type of `decl`.
pub(super) fn written(tree: &Tree, decl: DeclId) -> impl Iterator<Item = &WrittenOwnership> {
    std::iter::successors(Some(tree[decl].ty), |&ty| tree.derived_from(ty)).flat_map(|ty| &tree[ty].ownership)
}

pub(super) fn is_written(tree: &Tree, decl: DeclId, wanted: Ownership) -> bool {
    written(tree, decl).any(|written| written.ownership == wanted)
}

/// Takes out a qualifier other than `wanted`, which meant something only to the garbage collector.
pub(super) fn remove_other(
    pen: Pen<'_>,
    tree: &Tree,
    decl: DeclId,
    wanted: Ownership,
) -> impl Iterator<Item = Outcome> {
    let spots = written(tree, decl)
        .filter(move |written| written.ownership != wanted)
        .filter_map(move |written| pen.spot(written.range));
    spots.map(move |spot| pen.commit(spot, Edit::remove(spot.span)))
}
