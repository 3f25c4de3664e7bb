//! Messages to `id`, which may mean any method with their selector.

use std::sync::Arc;

use crate::sema::{Env, Lookup, Method, RecordHome, Send, Ty, TyKind};
use crate::syntax::Arithmetic;

/// Records that contain themselves are errors, but must not be followed for ever.
const MAX_NESTING: u32 = 8;

/// The method that MRC would call, and one that is called differently, if `send` may mean both.
pub fn rival_methods(
    env: &Env,
    receiver: &Ty,
    send: &Send,
    is_visible: impl Fn(&Method) -> bool,
) -> Option<(Arc<Method>, Arc<Method>)> {
    let found = send.method.as_ref().filter(|_| send.lookup == Lookup::Dynamic)?;
    if send.is_class || send.class.is_some() || receiver.is_unknown() {
        return None;
    }
    let mut candidates = env
        .methods_named(send.selector, found.is_class)
        .filter(|method| !method.callable.unavailable && is_visible(method));
    // Clang makes this one exception, for the sake of old code.
    let is_excused =
        |first: &Arc<Method>| send.selector.as_str() == "length" && first.signature.result.is_integer();
    let first = candidates.next().filter(|first| !is_excused(first))?;
    let other = candidates.find(|other| !are_called_alike(env, &first, other))?;
    Some((first, other))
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
