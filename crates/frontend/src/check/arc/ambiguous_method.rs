//! A message to `id` that may mean methods which are called in different ways.

use std::sync::Arc;

use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Env, Lookup, Method, RecordHome, Ty, TyKind};
use crate::syntax::Arithmetic;

pub(super) const AMBIGUOUS_METHOD: Rule = Rule {
    code: "ambiguous-method",
    kind: RuleKind::Arc,
    summary: "A message to `id` may mean several methods whose signatures differ.",
    explanation: "ARC has to know whether the result and each argument is an object, and who owns it. \
        Give the receiver a class or protocol, so that only one method is meant.",
    wrong: "@interface Page : NSObject\n- (int)heading;\n@end\n@interface Ship : NSObject\n- (double)heading;\n@end\n\
        int of(id thing) { return [thing heading]; }",
    right: "@interface Page : NSObject\n- (int)heading;\n@end\n@interface Ship : NSObject\n- (double)heading;\n@end\n\
        int of(id thing) { return [(Page *)thing heading]; }",
};

/// Records that contain themselves are errors, but must not be followed for ever.
const MAX_NESTING: u32 = 8;

pub(super) fn check(cx: &Cx<'_>) {
    for message in cx.messages() {
        let send = message.send;
        let Some(found) = send.method.as_ref().filter(|_| send.lookup == Lookup::Dynamic) else { continue };
        if send.is_class || send.class.is_some() || cx.types.ty(message.receiver).is_unknown() {
            continue;
        }
        let candidates: Vec<Arc<Method>> = cx
            .env
            .methods_named(send.selector, found.is_class)
            .filter(|method| !method.callable.unavailable && cx.has_seen(cx.method_place(method)))
            .collect();
        let Some((first, others)) = candidates.split_first() else { continue };
        // Clang makes this one exception, for the sake of old code.
        if send.selector.as_str() == "length" && first.signature.result.is_integer() {
            continue;
        }
        if let Some(other) = others.iter().find(|other| !are_called_alike(cx.env, first, other)) {
            let text = format!("several methods named `{}` have different signatures", send.selector);
            let of = |method: &Method| {
                format!("`{}` has one that returns `{}`", method.owner.name(), method.signature.result)
            };
            cx.report(
                AMBIGUOUS_METHOD
                    .at(message.name, text)
                    .label(cx.method_place(first), of(first))
                    .label(cx.method_place(other), of(other))
                    .note("cast the receiver to the class that is meant"),
            );
        }
    }
}

fn are_called_alike(env: &Env, a: &Method, b: &Method) -> bool {
    let (first, second) = (&a.signature, &b.signature);
    first.returns_retained == second.returns_retained
        && a.consumes_self == b.consumes_self
        && are_passed_alike(env, &first.result, &second.result, 0)
        && first
            .parameters
            .iter()
            .zip(&second.parameters)
            .all(|(a, b)| a.consumed == b.consumed && are_passed_alike(env, &a.ty, &b.ty, 0))
}

fn are_passed_alike(env: &Env, a: &Ty, b: &Ty, depth: u32) -> bool {
    let is_pointer = |ty: &Ty| {
        matches!(ty.kind, TyKind::Pointer(_) | TyKind::Object(_) | TyKind::Block(_) | TyKind::Selector)
    };
    match (&a.kind, &b.kind) {
        (TyKind::Unknown, _) | (_, TyKind::Unknown) => true,
        (TyKind::Arithmetic(a), TyKind::Arithmetic(b)) => representation(env, *a) == representation(env, *b),
        (TyKind::Record(a), TyKind::Record(b)) => match (a.definition, b.definition) {
            (Some(RecordHome::FileScope(a)), Some(RecordHome::FileScope(b)))
                if a != b && depth < MAX_NESTING =>
            {
                let (a, b) = (env.fields(a), env.fields(b));
                a.len() == b.len()
                    && a.iter().zip(b.iter()).all(|(a, b)| are_passed_alike(env, &a.ty, &b.ty, depth + 1))
            }
            _ => true,
        },
        _ => {
            is_pointer(a) && is_pointer(b)
                || std::mem::discriminant(&a.kind) == std::mem::discriminant(&b.kind)
        }
    }
}

/// One type for all those of its size and kind.
fn representation(env: &Env, ty: Arithmetic) -> Arithmetic {
    use Arithmetic::*;
    match ty {
        Bool | SignedChar | UnsignedChar => Char,
        UnsignedShort => Short,
        UnsignedInt => Int,
        Long | UnsignedLong if env.target().pointer_bits() == 32 => Int,
        Long | UnsignedLong | UnsignedLongLong => LongLong,
        UnsignedInt128 => Int128,
        other => other,
    }
}
