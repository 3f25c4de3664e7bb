//! Puts a qualifier or attribute on one declarator, wherever its declaration allows that.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::lex::Token;
use objc_arc_frontend::syntax::{DeclId, TokenRange, Tree, TypeId, TypeKind};
use objc_arc_frontend::{Symbol, sym};

use super::edit::Layer;
use super::plan::Outcome;
use super::writer::{Part, Writer};
use crate::decide::table::Qualifier;
use crate::read::{siblings, written_ownerships};

/// With a space at the end.
pub(super) fn words(qualifier: Qualifier) -> String {
    match qualifier {
        Qualifier::Ownership(ownership) => format!("{} ", ownership.keyword()),
        Qualifier::Precise => "__attribute__((objc_precise_lifetime)) ".to_owned(),
    }
}

/// `words` end in a space.
pub(super) fn add(writer: Writer<'_>, tree: &Tree, decl: DeclId, words: &str) -> Vec<Outcome> {
    let (written, siblings) = (&tree[decl], siblings(tree, decl));
    if siblings.len() == 1 {
        return vec![writer.prefix(after_storage_class(writer, written.specifiers), words)];
    }
    // In `A *a, *b` the qualifier follows the star that makes the object pointer.
    let levels = std::iter::successors(Some(written.ty), |&ty| tree.derived_from(ty));
    let base =
        levels.clone().last().map(|base| writer.tokens.slice(TokenRange::at(tree[base].token))[0].symbol);
    let star = levels.filter(|&ty| matches!(tree[ty].kind, TypeKind::Pointer(_) | TypeKind::Block(_))).last();
    match star.filter(|_| base != Some(sym::ID)) {
        Some(star) => vec![writer.wrap(TokenRange::at(tree[star].token), "", words)],
        None => split(writer, tree, decl, &siblings, words),
    }
}

/// Adds the same `words` to all the declarators of one declaration.
pub(super) fn add_to_all(writer: Writer<'_>, tree: &Tree, decl: DeclId, words: &str) -> Outcome {
    writer.prefix(after_storage_class(writer, tree[decl].specifiers), words)
}

fn after_storage_class(writer: Writer<'_>, specifiers: TokenRange) -> TokenRange {
    let is_storage =
        |token: &&Token| matches!(token.symbol, sym::STATIC | sym::EXTERN | sym::REGISTER | sym::BLOCK);
    let skipped = writer.tokens.slice(specifiers).iter().take_while(is_storage).count() as u32;
    let rest = TokenRange { start: specifiers.start + skipped, ..specifiers };
    if writer.spot(rest).is_some() { rest } else { specifiers }
}

/// `id a, b;` has no place for a qualifier of `b` alone, so it becomes `id a; id b;`.
fn split(writer: Writer<'_>, tree: &Tree, decl: DeclId, siblings: &[DeclId], words: &str) -> Vec<Outcome> {
    let specifiers = tree[decl].specifiers;
    let spelled = writer.spot(specifiers).map(|spot| writer.program.spelling(spot.span)).unwrap_or("id");
    let mut outcomes: Vec<Outcome> = Vec::new();
    for &other in &siblings[1..] {
        let comma = TokenRange::at(tree[other].declarator.start - 1);
        outcomes.push(writer.edit(comma, comma, Layer::Replace, &[Part::Text(format!("; {spelled}"))]));
    }
    outcomes.push(match siblings[0] == decl {
        true => writer.prefix(after_storage_class(writer, specifiers), words),
        false => writer.prefix(tree[decl].declarator, words),
    });
    outcomes
}

/// Qualifies the object pointer that the type `ty` points to: `NSError *__strong *`, `__strong id *`.
pub(super) fn add_to_pointee(writer: Writer<'_>, tree: &Tree, ty: TypeId, keyword: Symbol) -> Outcome {
    let levels: Vec<TypeId> = std::iter::successors(Some(ty), |&ty| tree.derived_from(ty)).collect();

    let is_star = |ty: TypeId| matches!(tree[ty].kind, TypeKind::Pointer(_) | TypeKind::Block(_));
    match levels[..] {
        [_, .., star, base]
            if is_star(star) && !matches!(tree[base].kind, TypeKind::Named { name: sym::ID, .. }) =>
        {
            let is_spaced = writer.spot(TokenRange::at(tree[star].token)).is_some_and(|spot| {
                writer.program.text(spot.span.file)[spot.span.end as usize..].starts_with(' ')
            });
            writer.wrap(
                TokenRange::at(tree[star].token),
                "",
                &if is_spaced { format!(" {keyword}") } else { format!("{keyword} ") },
            )
        }
        _ => writer.wrap(TokenRange::at(tree[levels[levels.len() - 1]].token), &format!("{keyword} "), ""),
    }
}

/// Takes out a qualifier other than `wanted`, which meant something only to the garbage collector.
pub(super) fn remove_other(
    writer: Writer<'_>,
    tree: &Tree,
    decl: DeclId,
    wanted: Ownership,
) -> impl Iterator<Item = Outcome> {
    let spots = written_ownerships(tree, decl)
        .filter(move |written| written.ownership != wanted)
        .filter_map(move |written| writer.spot(written.range));
    spots.map(move |spot| writer.remove(spot))
}
