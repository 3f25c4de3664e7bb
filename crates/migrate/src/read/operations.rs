//! Recognises the operations of manual memory management, however they are spelled.

use objc_arc_frontend::sema::{Resolution, Ty};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Name, Node, Parents, TokenRange};
use objc_arc_frontend::{Body, Expansion, Symbol, sym};
use rustc_hash::FxHashMap;

use super::{Program, Routine, idiom};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Retain,
    Release,
    Autorelease,
    /// `Block_copy`
    CopyBlock,
    /// `[super dealloc]`, or any other `dealloc` message.
    Dealloc,
    /// `NSMakeCollectable`, which gives its operand back.
    Collectable,
    /// Releases the operand and sets it to nil.
    Clear,
    /// Releases the operand and gives it `value`, retained or copied with this selector.
    Assign {
        value: ExprId,
        copy: Option<Symbol>,
    },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Operation {
    pub(crate) node: Node,
    /// All its tokens. A macro may stand for several statements, of which `node` is the first.
    pub(crate) range: TokenRange,
    pub(crate) action: Action,
    pub(crate) operand: ExprId,
    /// It is `CFRetain` or a relative, which ARC allows.
    pub(crate) is_cf: bool,
    /// The macro whose use it is.
    pub(crate) idiom: Option<Expansion>,
}

/// An index into a body's operations.
pub(crate) type OperationId = usize;

#[derive(Default)]
pub(crate) struct Operations {
    all: Vec<Operation>,
    /// `None` for the later statements of a macro that is one operation.
    by_node: FxHashMap<Node, Option<OperationId>>,
}

/// The operation that `expr` is by itself.
pub(super) fn primitive(body: &Body, expr: ExprId) -> Option<Operation> {
    let (tree, types) = (body.tree(), body.types());
    let is_object = |operand: ExprId| types.ty(tree.without_casts(operand)).is_retainable();
    let (action, operand, is_cf) = match tree[expr].kind {
        _ if let Some((action, operand)) = by_selector(body, expr) => (action, operand, false),
        ExprKind::Message { receiver: operand, selector, .. }
        | ExprKind::Member { base: operand, name: Name { symbol: selector, .. }, arrow: false }
            if types.send(expr).is_some() =>
        {
            let action = match selector {
                sym::RETAIN => Action::Retain,
                sym::RELEASE => Action::Release,
                sym::DRAIN if is_pool(types.ty(operand)) => Action::Release,
                sym::AUTORELEASE => Action::Autorelease,
                // `[name dealloc]` in a `dealloc` is a slip for `release`.
                sym::DEALLOC
                    if types.method().is_some_and(|method| method.selector == sym::DEALLOC)
                        && matches!(
                            types.resolution(operand),
                            Resolution::Ivar(_) | Resolution::Property(_)
                        ) =>
                {
                    Action::Release
                }
                sym::DEALLOC => Action::Dealloc,
                _ => return None,
            };
            (action, operand, false)
        }
        ExprKind::Call { callee, ref arguments } => {
            let (ExprKind::Name(name), &[operand]) = (&tree[callee].kind, &arguments[..]) else {
                return None;
            };
            // A project's own function of the same name is summarised like any other.
            let is_own =
                || matches!(types.resolution(callee), Resolution::Global(global) if global.is_defined);
            match name.as_str() {
                "CFRetain" => (Action::Retain, operand, true),
                "CFRelease" => (Action::Release, operand, true),
                "objc_retain" if !is_own() => (Action::Retain, operand, false),
                "objc_release" if !is_own() => (Action::Release, operand, false),
                "objc_autorelease" if !is_own() => (Action::Autorelease, operand, false),
                "CFAutorelease" if !is_own() => (Action::Autorelease, operand, true),
                "NSMakeCollectable" | "CFMakeCollectable" => {
                    (Action::Collectable, operand, name.as_str().starts_with('C'))
                }
                "_Block_copy" if is_object(operand) => {
                    (Action::CopyBlock, tree.without_casts(operand), false)
                }
                "_Block_release" if is_object(operand) => {
                    (Action::Release, tree.without_casts(operand), false)
                }
                "dispatch_retain" | "xpc_retain" | "os_retain" if is_object(operand) => {
                    (Action::Retain, operand, false)
                }
                "dispatch_release" | "xpc_release" | "os_release" if is_object(operand) => {
                    (Action::Release, operand, false)
                }
                name if name.ends_with("Release") && name.starts_with("CG") => {
                    (Action::Release, operand, true)
                }
                name if name.ends_with("Retain") && name.starts_with("CG") => (Action::Retain, operand, true),
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(Operation { node: expr.into(), range: tree[expr].range, action, operand, is_cf, idiom: None })
}

/// `[x performSelector:@selector(release)]`, and a call of that selector's `IMP` or of `objc_msgSend`.
fn by_selector(body: &Body, expr: ExprId) -> Option<(Action, ExprId)> {
    let tree = body.tree();
    let action = |selector: ExprId| match tree[tree.without_casts(selector)].kind {
        ExprKind::Selector(sym::RETAIN) => Some(Action::Retain),
        ExprKind::Selector(sym::RELEASE) => Some(Action::Release),
        ExprKind::Selector(sym::AUTORELEASE) => Some(Action::Autorelease),
        _ => None,
    };
    let is_method = |function: ExprId| {
        body.types()
            .global(tree.without_casts(function))
            .is_none_or(|global| global.name.as_str() == "objc_msgSend" || global.ty.pointee().is_some())
    };
    match &tree[expr].kind {
        ExprKind::Message { receiver, selector, arguments, .. }
            if selector.as_str() == "performSelector:" =>
        {
            Some((action(arguments[0])?, *receiver))
        }
        ExprKind::Call { callee, arguments } if let &[operand, selector] = &arguments[..] => {
            action(selector).filter(|_| is_method(*callee)).map(|found| (found, operand))
        }
        _ => None,
    }
}

pub(crate) fn is_pool(ty: &Ty) -> bool {
    ty.class() == Some(sym::NS_AUTORELEASE_POOL)
}

impl Operations {
    pub(crate) fn find(body: &Body, parents: &Parents) -> Self {
        let mut operations = Self::default();
        for operation in body.tree().expr_ids().filter_map(|expr| primitive(body, expr)) {
            let (operation, rest) =
                idiom::around(body, parents, &operation).unwrap_or((operation, Vec::new()));
            if !operations.by_node.contains_key(&operation.node) {
                operations.by_node.insert(operation.node, Some(operations.all.len()));
                operations.by_node.extend(rest.into_iter().map(|stmt| (stmt.into(), None)));
                operations.all.push(operation);
            }
        }
        operations
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (OperationId, &Operation)> {
        self.all.iter().enumerate()
    }

    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn id_at(&self, node: impl Into<Node>) -> Option<OperationId> {
        *self.by_node.get(&node.into())?
    }

    pub(crate) fn at(&self, node: impl Into<Node>) -> Option<&Operation> {
        self.id_at(node).map(|id| &self.all[id])
    }

    /// Whether `node` is an operation, or a later statement of one.
    pub(crate) fn covers(&self, node: impl Into<Node>) -> bool {
        self.by_node.contains_key(&node.into())
    }

    /// Whether what is done with `expr` is part of the workings of a macro that counts as one operation.
    pub(crate) fn hides(&self, body: &Body, expr: ExprId) -> bool {
        let (tree, range) = (body.tree(), body.tree()[expr].range);
        self.all.iter().filter(|operation| operation.idiom.is_some() && operation.range.contains(range)).any(
            |operation| {
                let value =
                    if let Action::Assign { value, .. } = operation.action { Some(value) } else { None };
                let is_inside = |used: ExprId| used != expr && tree[used].range.contains(range);
                operation.node != expr.into()
                    && ![Some(operation.operand), value].into_iter().flatten().any(is_inside)
            },
        )
    }
}

impl std::ops::Index<OperationId> for Operations {
    type Output = Operation;

    fn index(&self, id: OperationId) -> &Operation {
        &self.all[id]
    }
}

impl Operation {
    pub(crate) fn expr(&self) -> Option<ExprId> {
        if let Node::Expr(expr) = self.node { Some(expr) } else { None }
    }

    /// Whether its value is its operand.
    pub(crate) fn passes_through(&self) -> bool {
        matches!(self.action, Action::Retain | Action::Autorelease | Action::Collectable)
    }
}

impl Program {
    /// Whether a conditional of the project hides `operation` from ARC.
    pub(crate) fn hides_from_arc(&self, routine: &Routine, operation: &Operation) -> bool {
        is_hidden(&routine.body, operation, |span| self.is_mrc_only(span))
    }
}

pub(crate) fn is_hidden(body: &Body, operation: &Operation, is_mrc_only: impl Fn(Span) -> bool) -> bool {
    let token = match operation.expr().map(|expr| &body.tree()[expr].kind) {
        Some(ExprKind::Message { keyword, .. }) => *keyword,
        _ => operation.range.start,
    };
    is_mrc_only(body.tokens().span(operation.range))
        || body
            .tokens()
            .trail(token)
            .chain(operation.idiom)
            .any(|expansion| is_mrc_only(expansion.definition))
}
