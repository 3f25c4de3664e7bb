//! Values whose type does not suit their use.

use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Conversion, ConversionSite, ObjectBase, Resolution, Signature, Ty, TyKind};
use crate::syntax::{
    Arithmetic, BinaryOp, DeclRole, ExprId, ExprKind, Node, StmtKind, Storage, TypeKind, UnaryOp,
};
use crate::{Mode, sym};

pub(super) const INCOMPATIBLE_TYPES: Rule = Rule {
    code: "incompatible-types",
    kind: RuleKind::Language,
    summary: "A value's type does not suit its use.",
    explanation: "Numbers, pointers, structs and blocks of different signatures do not convert to one \
        another by themselves, an operator takes only certain types, a `return` has to match its function, \
        and an object is always held by a pointer.",
    wrong: "int size(NSString *text) { return text; }",
    right: "int size(NSString *text) { return (int)text.length; }",
};

#[derive(Clone, Copy, PartialEq)]
enum Category {
    Void,
    Bool,
    Integer,
    Float,
    Pointer,
    Object,
    Block,
    Record,
}

/// `None` for a type that is only guessed, or whose rules are not checked.
fn category(ty: &Ty) -> Option<Category> {
    Some(match ty.kind {
        _ if ty.is_guessed() || ty.pointee().is_some_and(|to| to.is_unknown() || to.is_guessed()) => {
            return None;
        }
        TyKind::Void => Category::Void,
        TyKind::Arithmetic(Arithmetic::Bool) => Category::Bool,
        TyKind::Arithmetic(_) if ty.is_integer() => Category::Integer,
        TyKind::Arithmetic(_) => Category::Float,
        TyKind::Pointer(_) | TyKind::Array(..) | TyKind::Function(_) | TyKind::Selector => Category::Pointer,
        TyKind::Object(_) => Category::Object,
        TyKind::Block(_) => Category::Block,
        TyKind::Record(_) => Category::Record,
        _ => return None,
    })
}

pub(super) fn expressions(cx: &Cx<'_>) {
    for conversion in cx.conversions().filter(|conversion| !converts(cx, conversion)) {
        let text = format!(
            "expected `{}`, and found `{}`",
            conversion.to.value(),
            cx.types.ty(conversion.value).value()
        );
        cx.report(INCOMPATIBLE_TYPES.at(cx.tree[conversion.value].range, text));
    }
    for (expr, kind) in cx.exprs() {
        if let Some((operand, action)) = bad_operand(cx, kind) {
            let text = format!("a value of type `{}` cannot be {action}", cx.types.ty(operand).value());
            cx.report(INCOMPATIBLE_TYPES.at(cx.tree[expr].range, text));
        }
    }
    empty_returns(cx);
}

fn converts(cx: &Cx<'_>, conversion: &Conversion) -> bool {
    use Category::*;
    let (from, to) = (cx.types.ty(conversion.value), &conversion.to);
    let (Some(source), Some(target)) = (category(from), category(to)) else { return true };
    // With a header missing, the method that was found for an `id` need not be the one that is meant.
    if !cx.env.is_complete() && rests_on_a_choice(cx, conversion) {
        return true;
    }
    let is_cast = matches!(conversion.site, ConversionSite::Cast(_));
    match (source, target) {
        (_, Void) => is_cast || source == Void,
        (Void, _) => false,
        (Record, Record) => is_same_record(from, to),
        (_, Record) => matches!(&to.kind, TyKind::Record(record) if record.is_union),
        (Record, _) | (Float, Pointer | Object | Block) | (Pointer | Object | Block, Float) => false,
        _ if is_cast || cx.tree.is_null(conversion.value) => true,
        (Bool | Integer, Pointer | Object | Block) => {
            // ARC has its own error for a number that becomes an object.
            target != Pointer && cx.env.mode() == Mode::Arc || may_be_zero(cx, conversion.value)
        }
        (Pointer | Object | Block, Integer) => false,
        (Block, Block) => from.signature().zip(to.signature()).is_none_or(|(a, b)| have_one_shape(cx, a, b)),
        (Block, Object) => !to.is_class_object() && to.class().is_none_or(|class| class == sym::NS_OBJECT),
        (Object, Block) => {
            from.object().is_some_and(|from| from.base == ObjectBase::Id && from.protocols.is_empty())
        }
        _ => true,
    }
}

fn rests_on_a_choice(cx: &Cx<'_>, conversion: &Conversion) -> bool {
    matches!(conversion.site, ConversionSite::Argument { call, .. } if cx.is_guessed_message(call))
        || cx
            .tree
            .any(conversion.value, |node| matches!(node, Node::Expr(expr) if cx.is_guessed_message(expr)))
}

/// A constant that is zero is a null pointer, and the values of enumerators are not computed.
fn may_be_zero(cx: &Cx<'_>, value: ExprId) -> bool {
    let value = cx.tree.without_casts(value);
    matches!(cx.types.resolution(value), Resolution::Enumerator)
}

fn is_same_record(a: &Ty, b: &Ty) -> bool {
    match (&a.kind, &b.kind) {
        (TyKind::Record(a), TyKind::Record(b)) => {
            a.definition == b.definition || a.tag.is_some() && a.tag == b.tag || b.is_union
        }
        _ => false,
    }
}

fn have_one_shape(cx: &Cx<'_>, a: &Signature, b: &Signature) -> bool {
    let storage = |ty: &Ty| {
        ty.pointee().map(|to| (to.is_retainable(), to.ownership.filter(|_| cx.env.mode() == Mode::Arc)))
    };
    let alike = |a: &Ty, b: &Ty| match (category(a), category(b)) {
        (Some(Category::Object | Category::Block), Some(Category::Object | Category::Block))
        | (Some(Category::Bool | Category::Integer), Some(Category::Bool | Category::Integer)) => true,
        (Some(Category::Pointer), Some(Category::Pointer)) => storage(a) == storage(b),
        (Some(a), Some(b)) => a == b,
        _ => true,
    };
    let parameters = || a.parameters.iter().zip(&b.parameters).all(|(a, b)| alike(&a.ty, &b.ty));
    alike(&a.result, &b.result)
        && (!a.prototype || !b.prototype || a.parameters.len() == b.parameters.len() && parameters())
}

fn bad_operand(cx: &Cx<'_>, kind: &ExprKind) -> Option<(ExprId, &'static str)> {
    use Category::*;
    let of = |expr: ExprId| {
        let is_certain = cx.env.is_complete() || !cx.is_guessed_message(expr);
        category(cx.types.ty(expr)).filter(|_| is_certain)
    };
    match *kind {
        ExprKind::Call { callee, .. } => {
            (of(callee).is_some() && cx.types.ty(callee).signature().is_none()).then_some((callee, "called"))
        }
        ExprKind::Unary(UnaryOp::Deref, operand) => {
            matches!(of(operand)?, Bool | Integer | Float | Record | Void)
                .then_some((operand, "dereferenced"))
        }
        ExprKind::Message { receiver, .. } => {
            matches!(of(receiver)?, Float | Record | Void).then_some((receiver, "sent a message"))
        }
        ExprKind::Binary(op, left, right) | ExprKind::Assign { op: Some(op), target: left, value: right } => {
            let is_bad = |&operand: &ExprId| match (of(operand), op) {
                (Some(Record | Void), _) => true,
                (Some(Block), BinaryOp::Equal | BinaryOp::NotEqual) => {
                    [left, right].into_iter().any(|other| {
                        of(other) == Some(Pointer) && !cx.types.ty(other).pointee().is_some_and(Ty::is_void)
                    })
                }
                (_, op) if op.is_test() => false,
                (Some(Pointer), BinaryOp::Add | BinaryOp::Subtract) => false,
                (Some(Object), BinaryOp::Add | BinaryOp::Subtract) => {
                    !cx.env.target().has_fragile_abi() && !cx.types.ty(operand).is_class_object()
                }
                (Some(Pointer | Object | Block), _) => true,
                (Some(Float), op) => {
                    !matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide)
                }
                _ => false,
            };
            [left, right].into_iter().find(is_bad).map(|operand| (operand, "an operand of this operator"))
        }
        _ => None,
    }
}

fn empty_returns(cx: &Cx<'_>) {
    let result = &cx.types.signature().result;
    let Some(root) = cx.root().filter(|_| category(result).is_some_and(|result| result != Category::Void))
    else {
        return;
    };
    cx.tree.walk(root, &mut |node| match node {
        Node::Expr(expr) => !matches!(cx.tree[expr].kind, ExprKind::Block { .. }),
        Node::Stmt(stmt) => {
            if cx.tree[stmt].kind == StmtKind::Return(None) {
                cx.report(
                    INCOMPATIBLE_TYPES
                        .at(cx.tree[stmt].range, format!("this has to return a value of type `{result}`")),
                );
            }
            true
        }
    });
}

pub(super) fn declarations(cx: &Cx<'_>) {
    for id in cx.notable_decls() {
        let decl = &cx.tree[id];
        if matches!(cx.tree[decl.ty].kind, TypeKind::Named { .. })
            && !matches!(decl.storage, Storage::Typedef | Storage::Extern)
            && decl.role != DeclRole::Field
            && let ty @ Ty { kind: TyKind::Interface(_), .. } = cx.decl_type(id)
            && !ty.is_guessed()
        {
            cx.report(
                INCOMPATIBLE_TYPES.at(decl.focus(), format!("an object needs a pointer: write `{ty} *`")),
            );
        }
    }
}
