//! Breaks a block's cycle by capturing a weak copy of the variable that owns the block.
//!
//! No fix is offered where the copy could differ from the variable, or a use cannot be rewritten.

use objc_arc_frontend::diagnostics::{Diagnostic, Fix, Placement};
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::sema::{Resolution, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{
    DeclFlags, ExprId, ExprKind, Node, Parents, StmtId, StmtKind, TokenRange, Tree,
};
use objc_arc_frontend::{Body, sym};

use crate::workspace::View;

const BLOCK_CYCLE: &str = "block-cycle";

pub(super) fn fix(view: &View<'_>, cycle: &Diagnostic) -> Option<Fix> {
    (cycle.code == BLOCK_CYCLE).then_some(())?;
    view.bodies().find_map(|body| {
        let is_capture =
            |&id: &ExprId| used(body, id).is_some() && body.tokens().span(body.tree()[id].range) == cycle.at;
        weaken(view, body, body.tree().expr_ids().find(is_capture)?, cycle.labels.first()?.0)
    })
}

/// The variable that a name reads. An ivar reads `self`.
fn used(body: &Body, expr: ExprId) -> Option<Variable> {
    match (body.types().resolution(expr), &body.tree()[expr].kind) {
        (Resolution::Variable(variable), _) => Some(*variable),
        (Resolution::Ivar(_) | Resolution::Super, ExprKind::Name(_)) => Some(Variable::SelfValue),
        _ => None,
    }
}

fn weaken(view: &View<'_>, body: &Body, capture: ExprId, stored: Span) -> Option<Fix> {
    let (tree, types, parents) = (body.tree(), body.types(), Parents::new(body.tree()));
    let variable = used(body, capture)?;
    let spelled = |range: TokenRange| {
        let spellings = body.tokens().spellings(range);
        spellings.iter().find(|found| found.within == OriginId::FILE).map(|found| found.span)
    };
    let blocks: Vec<(ExprId, StmtId)> = (parents.ancestors(capture))
        .filter_map(|node| match node {
            Node::Expr(id) if let ExprKind::Block { body, .. } = tree[id].kind => Some((id, body)),
            _ => None,
        })
        .filter(|&(id, _)| types.captures(id).contains(&variable))
        .collect();
    let is_stored = |(id, _): &&(ExprId, StmtId)| spelled(tree[*id].range.first()) == Some(stored);
    let &(block, inside) = blocks.iter().find(is_stored).or(blocks.last())?;
    let statement = statement_of(tree, &parents, block)?;
    if let Variable::Local(decl) = variable
        && (tree[decl].flags.contains(DeclFlags::BLOCK)
            || tree[statement].range.contains(tree[decl].declarator))
    {
        return None;
    }

    let name = match tree[capture].kind {
        ExprKind::Name(name) if variable != Variable::SelfValue => name.as_str(),
        _ => sym::SELF.as_str(),
    };
    let [weak, strong] = ["weak", "strong"].map(|prefix| fresh_name(&view.lines.text, body, prefix, name));
    let is_use =
        |&id: &ExprId| tree[block].range.contains(tree[id].range) && used(body, id) == Some(variable);
    let uses: Vec<ExprId> = tree.expr_ids().filter(is_use).collect();
    let is_ivar = |id: ExprId| matches!(types.resolution(id), Resolution::Ivar(_));
    let has_ivars = uses.iter().any(|&id| is_ivar(id));
    // An ivar of nil cannot be read, and only a block without a result can simply return.
    if has_ivars && !types.ty(block).signature()?.result.is_void()
        || uses.iter().any(|&id| matches!(types.resolution(id), Resolution::Super))
    {
        return None;
    }

    let start = spelled(tree[statement].range.first())?;
    let new_line = |at: Span| format!("{}{}", view.lines.line_end(), view.lines.indentation(at.start));
    let declaration = format!("__weak __typeof__({name}) {weak} = {name};{}", new_line(start));
    let mut edits = vec![(Span { end: start.start, ..start }, declaration)];
    // One strong copy keeps the object alive from the first use to the last.
    let holds = has_ivars || uses.len() > 1;
    if holds {
        let brace = spelled(tree[inside].range.first())?;
        let first = body.tokens().span(TokenRange::at(tree[inside].range.start + 1));
        let is_one_line = !view.lines.spelling(brace.to(first)).contains(['\n', '\r']);
        let gap = if is_one_line { " ".to_owned() } else { new_line(first) };
        let guard = if has_ivars { format!("{gap}if (!{strong}) return;") } else { String::new() };
        edits.push((brace, format!("{{{gap}__strong __typeof__({weak}) {strong} = {weak};{guard}")));
    }
    for &id in &uses {
        let (at, copy) = (spelled(tree[id].range)?, if holds { &strong } else { &weak });
        let text = view.lines.spelling(at);
        (is_ivar(id) || text == name).then_some(())?;
        edits.push((at, if is_ivar(id) { format!("{copy}->{text}") } else { copy.clone() }));
    }
    edits.sort();
    edits.dedup();
    let fix = Fix::new(format!("capture `{name}` weakly to break the cycle"));
    Some(edits.into_iter().fold(fix, |fix, (at, text)| fix.edit(Placement::Instead, at, text)))
}

/// The statement that holds `block`, if a declaration may stand before it.
fn statement_of(tree: &Tree, parents: &Parents, block: ExprId) -> Option<StmtId> {
    let statement =
        parents.ancestors(block).find_map(|node| if let Node::Stmt(id) = node { Some(id) } else { None })?;
    let Node::Stmt(outer) = parents.of(statement)? else { return None };
    // ARC lets no jump pass a `__weak` declaration.
    matches!(&tree[outer].kind, StmtKind::Compound(all) if all.iter().all(|&id| !tree[id].kind.is_label()))
        .then_some(statement)
}

/// `weakSelf`, or `weakSelf2` if the body has that already or the file defines it as a macro.
fn fresh_name(text: &str, body: &Body, prefix: &str, name: &str) -> String {
    let mut letters = name.trim_start_matches('_').chars();
    let base = format!("{prefix}{}{}", letters.next().unwrap_or('_').to_ascii_uppercase(), letters.as_str());
    let is_taken = |name: &str| {
        body.tokens().all().iter().any(|token| token.symbol.as_str() == name)
            || text.contains(&format!("define {name}"))
    };
    let mut names = std::iter::once(base.clone()).chain((2..).map(|number: u32| format!("{base}{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}
