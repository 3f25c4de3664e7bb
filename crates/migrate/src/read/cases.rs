//! The statements of one `case`, which can have braces around them.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{StmtId, StmtKind};

use super::{Routine, Speller, Spot, layout};

pub(crate) struct CaseSection<'a> {
    pub(crate) label: StmtId,
    pub(crate) statements: &'a [StmtId],
    /// The text of its label, and of the next one.
    pub(crate) open: Spot,
    pub(crate) close: Spot,
}

impl<'a> CaseSection<'a> {
    /// The one that holds `statement`, if another follows it and uses nothing that it declares.
    pub(crate) fn around(speller: Speller<'_>, routine: &'a Routine, statement: StmtId) -> Option<Self> {
        let (tree, (block, list)) = (routine.tree(), routine.block_of(statement)?);
        let index = list.iter().position(|&stmt| stmt == statement)?;
        let is_label = |&stmt: &StmtId| tree[stmt].kind.is_label();
        let (start, length) =
            (list[..index].iter().rposition(is_label)?, list[index..].iter().position(is_label)?);
        let (label, next, statements) = (list[start], list[index + length], &list[start + 1..index + length]);
        let is_used_later = |&stmt: &StmtId| {
            matches!(&tree[stmt].kind, StmtKind::Declaration(declaration) if declaration.decls.iter().any(|&decl| {
                routine.uses(Variable::Local(decl)).last().is_some_and(|&name| tree[name].range.start > tree[next].range.start)
            }))
        };
        let (open, close) = (speller.spot(tree[label].range)?, speller.spot(tree[next].range)?);
        let is_direct = routine
            .enclosing(block)
            .next()
            .is_some_and(|outer| matches!(tree[outer].kind, StmtKind::Switch { .. }))
            && !open.is_in_macro()
            && open.within == close.within;
        let is_whole = || layout::conditionals_balance(speller.program.spelling(open.span.to(close.span)));
        (is_direct && !statements.iter().any(is_used_later) && is_whole()).then_some(Self {
            label,
            statements,
            open,
            close,
        })
    }
}
