//! The end of a scope runs destructors, so it can neither be moved nor be taken to do nothing.

use objc_arc_frontend::sema::Ty;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{
    DeclId, DeclRole, Form, Node, StmtId, StmtKind, Storage, TokenRange, TypeKind,
};

use crate::decide::bodies::Decider;
use crate::facts::cxx::destruction_effect;
use crate::read::base_type;

/// The variables in `range` that end with their scope.
fn locals<'a>(decider: &'a Decider<'_>, range: TokenRange) -> impl Iterator<Item = DeclId> + 'a {
    let tree = decider.tree;
    tree.decl_ids().filter(move |&decl| {
        tree.is_cxx()
            && (tree[decl].role, tree[decl].storage) == (DeclRole::Local, Storage::Automatic)
            && range.contains(tree[decl].declarator)
            && !decider.types.decl_type(decl).is_reference()
    })
}

fn is_noticed(decider: &Decider<'_>, ty: &Ty) -> bool {
    let (facts, routine) = (decider.cx.facts, decider.routine);
    !destruction_effect(&facts.callees, &facts.effects, (routine.source, &routine.analysis), ty).is_empty()
}

/// Whether declaring a variable may do more than give it a value.
pub(in crate::decide) fn runs_code(decider: &Decider<'_>, decl: DeclId) -> bool {
    let ty = decider.types.decl_type(decl);
    let is_iterator =
        ty.record().and_then(|record| record.tag).is_some_and(|tag| tag.as_str() == "std::iterator");
    decider.routine.is_cxx()
        && !ty.is_reference()
        && !is_iterator
        && (ty.is_unknown() || ty.element().record().is_some())
}

/// The statement in whose condition `declaration` stands, which is then its scope.
pub(in crate::decide) fn governed_by(decider: &Decider<'_>, declaration: StmtId) -> Option<TokenRange> {
    let mut outer = decider.routine.parents.ancestors(declaration).skip(1);
    let is_condition =
        matches!(outer.next()?, Node::Expr(expr) if decider.tree.cxx().form(expr) == Some(&Form::Condition));
    outer.next().filter(|_| is_condition).map(|stmt| decider.tree.range(stmt))
}

/// The body after member initializers or captures is a block within a block, and must stay when empty.
pub(super) fn keep_braces(decider: &mut Decider<'_>) {
    let (tree, tokens) = (decider.tree, decider.routine.tokens());
    for stmt in tree.stmt_ids() {
        if let StmtKind::Compound(list) = &tree[stmt].kind
            && tokens.slice(tree[stmt].range).first().is_some_and(|first| first.symbol != sym::L_BRACE)
        {
            decider.body.pinned.extend(list.last().map(|&last| Node::Stmt(last)));
        }
    }
}

/// Whether a destructor with effects runs when `scope` ends.
pub(in crate::decide) fn ends_noticeably(decider: &Decider<'_>, scope: TokenRange) -> bool {
    locals(decider, scope).any(|decl| is_noticed(decider, decider.types.decl_type(decl)))
}

/// Whether braces around the statements from `first` to `last` leave each variable of C++ as it is.
/// `hoisted` are the declarations that would move out of them.
pub(in crate::decide) fn fits_in_block(
    decider: &Decider<'_>,
    first: StmtId,
    last: StmtId,
    hoisted: &[StmtId],
) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_followed =
        decider.routine.following(last).iter().any(|&later| !matches!(tree[later].kind, StmtKind::Return(_)));
    locals(decider, tree[first].range.to(tree[last].range)).all(|decl| {
        let (ty, Some(stmt)) = (decider.types.decl_type(decl), routine.declaring(decl)) else { return true };
        let is_class =
            ty.element().record().is_some_and(|record| record.is_class || !record.arguments.is_empty());
        if hoisted.contains(&stmt) {
            let follower = routine.tokens().slice(TokenRange::at(tree[decl].declarator.end))[0].symbol;
            let is_plain = matches!(follower, sym::ASSIGN | sym::SEMI | sym::COMMA)
                && tree[base_type(tree, tree[decl].ty)].kind != TypeKind::Inferred;
            return is_plain && !is_class && !is_noticed(decider, ty);
        }
        // A lock or a file of the library does something when it ends, and a container does not.
        let acts = ty.record().and_then(|record| record.tag).is_some_and(|tag| {
            ["lock", "fstream", "thread", "future"].iter().any(|word| tag.as_str().contains(word))
                || is_class
                    && !ty.is_from_library()
                    && ty.record().is_some_and(|record| record.definition.is_none())
        });
        routine.parents.of(stmt) != routine.parents.of(first)
            || !(is_noticed(decider, ty) || acts && is_followed)
    })
}
