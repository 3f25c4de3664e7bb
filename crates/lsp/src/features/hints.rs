//! Inlay hints: the qualifiers that ARC infers, and where a reference changes hands.

use objc_arc_frontend::arc::{self, CfResult, Family, Indirection, Ownership};
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::sema::{Ref, Ty};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{Decl, DeclRole, ExprId, ExprKind, Storage, TokenRange};
use objc_arc_frontend::{Body, Mode, Tokens};
use tower_lsp::lsp_types::{InlayHint, InlayHintKind, InlayHintLabel, InlayHintTooltip, Range};

use crate::workspace::View;

pub(crate) fn within(view: &View<'_>, range: Range) -> Vec<InlayHint> {
    let (mut hints, env) = (Hints { view, all: Vec::new() }, view.analysis.env());
    for (id, segment) in view.analysis.project_segments().filter(|(_, segment)| segment.file() == view.file) {
        for decl in segment.tree().decl_ids() {
            hints.qualifier(segment.tokens(), &segment.tree()[decl], &env.decl_type(Ref::new(id, decl)));
        }
    }
    for body in view.bodies() {
        for decl in body.tree().decl_ids().filter(|_| body.root().is_some()) {
            hints.qualifier(body.tokens(), &body.tree()[decl], body.types().decl_type(decl));
        }
        hints.transfers(body);
    }
    let mut all = hints.all;
    all.retain(|hint| range.start <= hint.position && hint.position <= range.end);
    all.sort_by_key(|hint| hint.position);
    all.dedup_by(|a, b| (a.position, a.padding_left, a.kind) == (b.position, b.padding_left, b.kind));
    all
}

struct Hints<'a> {
    view: &'a View<'a>,
    all: Vec<InlayHint>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    /// Before a part of a declaration.
    Qualifier,
    Argument,
    Result,
}

impl Hints<'_> {
    fn add(&mut self, tokens: Tokens<'_>, range: TokenRange, side: Side, label: &str, tooltip: &str) {
        let spellings = tokens.spellings(range);
        let own = spellings
            .iter()
            .find(|found| found.within == OriginId::FILE && found.span.file == self.view.file);
        let Some(Span { start, end, .. }) = own.map(|found| found.span) else { return };
        self.all.push(InlayHint {
            position: self.view.lines.position(if side == Side::Result { end } else { start } as usize),
            label: InlayHintLabel::String(label.into()),
            kind: (side == Side::Qualifier).then_some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: Some(InlayHintTooltip::String(tooltip.into())),
            padding_left: Some(side == Side::Result),
            padding_right: Some(side != Side::Result),
            data: None,
        });
    }

    fn qualifier(&mut self, tokens: Tokens<'_>, decl: &Decl, ty: &Ty) {
        let Some(name) = decl.name.filter(|_| self.view.analysis.mode() == Mode::Arc) else { return };
        let is_indirect = ty.element().ownership.is_none();
        let held = if is_indirect { ty.pointee() } else { Some(ty.element()) };
        let Some(ownership) =
            held.filter(|held| held.written_ownership().is_none()).and_then(|held| held.ownership)
        else {
            return;
        };
        // Every parameter is strong, and a property says its ownership itself.
        let is_obvious = decl.role == DeclRole::Parameter && ownership == Ownership::Strong;
        if !is_obvious && decl.role != DeclRole::Property && decl.storage != Storage::Typedef {
            let before = if is_indirect { decl.specifiers.first() } else { name.range() };
            self.add(tokens, before, Side::Qualifier, ownership.keyword().as_str(), "Inferred by ARC");
        }
    }

    fn transfers(&mut self, body: &Body) {
        let (tree, types, tokens) = (body.tree(), body.types(), body.tokens());
        for id in tree.expr_ids() {
            let (signature, arguments, is_owned): (_, &[ExprId], _) = match &tree[id].kind {
                ExprKind::Message { arguments, .. } if let Some(send) = types.send(id) => {
                    // The `init` that follows takes over what `alloc` gives.
                    let is_owned = send.returns_retained && send.family != Some(Family::Alloc);
                    (send.method.as_ref().map(|method| &method.signature), arguments, is_owned)
                }
                ExprKind::Call { callee, arguments } => {
                    let signature = types.ty(*callee).signature();
                    let creates = types
                        .global(*callee)
                        .is_some_and(|global| global.callable.cf_result == CfResult::Retained);
                    let is_owned = signature
                        .is_some_and(|each| each.returns_retained || creates && each.result.is_bridgeable());
                    (signature, arguments, is_owned)
                }
                _ => continue,
            };
            if is_owned {
                self.add(tokens, tree[id].range, Side::Result, "+1", "The caller owns the result");
            }
            for (parameter, &argument) in
                signature.iter().flat_map(|signature| &signature.parameters).zip(arguments)
            {
                if parameter.consumed || parameter.cf_consumed {
                    self.add(
                        tokens,
                        tree[argument].range,
                        Side::Argument,
                        "consumed",
                        "The callee takes over a reference",
                    );
                }
            }
        }
        for conversion in types.conversions().iter().filter(|_| self.view.analysis.mode() == Mode::Arc) {
            if matches!(arc::indirection(tree, types, conversion), Some(Indirection::Writeback)) {
                let tooltip =
                    "Passed through an autoreleasing temporary, which is copied back after the call";
                self.add(tokens, tree[conversion.value].range, Side::Argument, "writeback", tooltip);
            }
        }
    }
}
