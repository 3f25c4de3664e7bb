//! Learns what surrounds the cursor in half-typed code, by analysing the text with a word put there.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use objc_arc_frontend::sema::{Env, Method, ObjectBase, Owner, Resolution, TyKind, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use objc_arc_frontend::{Analysis, Body, Symbol};
use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::TextDocumentPositionParams;

use crate::lines::{Lines, is_word_letter};
use crate::workspace::{Workspace, path_of};

/// No program has this word.
pub(super) const MARK: &str = "__cursor__";

/// A place in an open buffer.
pub(super) struct Cursor {
    path: PathBuf,
    pub(super) lines: Lines,
    /// The part of a word that precedes it, which may be empty.
    pub(super) typed: Range<usize>,
}

impl Cursor {
    pub(super) fn new(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Self> {
        let path = path_of(&at.text_document.uri);
        let lines = Lines::new(Arc::clone(&workspace.documents.get(&path)?.text), workspace.abilities.utf8);
        let end = lines.offset(at.position) as usize;
        let typed = lines.text[..end].trim_end_matches(is_word_letter).len()..end;
        Some(Self { path, lines, typed })
    }

    /// The unit with the mark, and then `suffix`, in place of the word at the cursor.
    pub(super) fn analyze(&self, workspace: &mut Workspace, suffix: &str) -> Option<Analysis> {
        let (before, after) = (&self.lines.text[..self.typed.start], &self.lines.text[self.typed.end..]);
        workspace.analyze_with(
            &self.path,
            [before, MARK, suffix, after.trim_start_matches(is_word_letter)].concat(),
        )
    }
}

/// The body that holds the mark, and the mark's token.
pub(super) fn marked(analysis: &Analysis) -> Option<(&Body, u32)> {
    let mark = Symbol::new(MARK);
    analysis.bodies().iter().find_map(|body| {
        Some((body, body.tokens().all().iter().position(|token| token.symbol == mark)? as u32))
    })
}

/// Where the members of a receiver are, and whether it is a class. A plain `id` has no owners.
pub(super) fn receiver(env: &Env, body: &Body, expr: ExprId) -> (Vec<Owner>, bool) {
    let (types, expr) = (body.types(), body.tree().without_parens(expr));
    let ty = match body.tree()[expr].kind {
        ExprKind::Type(ty) => types.written_type(ty),
        _ => types.ty(expr),
    };
    let own_class = types.method().map(|method| method.owner.name());
    let is_self = types.variable(expr) == Some(Variable::SelfValue);
    let (class, is_class) = match (types.resolution(expr), &ty.kind) {
        (Resolution::Class(class), _) => (Some(*class), true),
        (_, TyKind::Interface(object)) if let ObjectBase::Instance(class) = object.base => {
            (Some(class), true)
        }
        (Resolution::Super, _) => {
            (own_class.and_then(|class| env.class(class).superclass()), ty.is_class_object())
        }
        _ if is_self => (own_class, ty.is_class_object()),
        _ => (ty.class(), ty.is_class_object()),
    };
    (env.search_order(class, ty.object().map_or(&[], |object| &object.protocols)), is_class)
}

/// The methods that a receiver offers and whose selectors pass `is_wanted`, by selector.
pub(super) fn methods(
    env: &Env,
    (owners, is_class): &(Vec<Owner>, bool),
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Arc<Method>> {
    let selectors: FxHashSet<Symbol> =
        env.selectors().filter(|selector| is_wanted(selector.as_str())).collect();
    let distance = |method: &Arc<Method>| owners.iter().position(|owner| *owner == method.owner);
    let nearest = |selector: Symbol| {
        let offered = env
            .methods_named(selector, *is_class)
            .filter(|method| owners.is_empty() || distance(method).is_some());
        offered.min_by_key(distance).filter(|method| !method.callable.unavailable)
    };
    let mut all: Vec<Arc<Method>> = selectors.into_iter().filter_map(nearest).collect();
    all.sort_by_key(|method| (distance(method), method.selector.as_str()));
    all
}
