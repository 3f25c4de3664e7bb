//! Conversions that ARC restricts: between objects and C pointers, and between pointers to objects
//! of different ownership.

use super::{Family, Ownership};
use crate::Symbol;
use crate::sema::{Conversion, ConversionSite, Env, Inference, Resolution, Ty, TyKind, Variable};
use crate::syntax::{ExprId, ExprKind, Node, Parents, StmtKind, Storage, Tree, UnaryOp};

/// Who owns a C pointer that a function or method returns.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CfResult {
    #[default]
    Unknown,
    Retained,
    NotRetained,
}

/// The Create rule: a function whose name has the word `Create` or `Copy` gives ownership.
pub fn cf_result_by_name(name: &str) -> CfResult {
    let creates = name.char_indices().any(|(at, letter)| {
        let starts_word = letter == 'C' || letter == 'c' && !name[..at].ends_with(char::is_alphabetic);
        starts_word
            && ["reate", "opy"].iter().any(|word| {
                name[at + 1..].strip_prefix(word).is_some_and(|rest| !rest.starts_with(char::is_lowercase))
            })
    });
    if creates { CfResult::Retained } else { CfResult::NotRetained }
}

pub(crate) fn cf_result_by_selector(selector: Symbol) -> CfResult {
    match Family::of_selector(selector) {
        None | Some(Family::Init) => CfResult::NotRetained,
        Some(_) => CfResult::Retained,
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    ToObject,
    FromObject,
}

/// What ARC knows about the ownership of a value that is converted without a bridged cast.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// Nothing, so the conversion is ill-formed.
    Unknown,
    /// Null or a constant, for which ownership has no meaning.
    Immune,
    Unretained,
    /// ARC takes over its count, as `__bridge_transfer` would.
    Retained,
}

/// A conversion into or out of ARC's control.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Crossing {
    pub direction: Direction,
    pub semantics: Semantics,
    /// The C side is a pointer to `void` or to a record, so a bridged cast can do it.
    pub bridgeable: bool,
}

/// `__attribute__((NSObject))` makes ARC manage a C pointer, but it still converts as one.
fn is_object(ty: &Ty) -> bool {
    matches!(ty.kind, TyKind::Object(_) | TyKind::Block(_))
}

/// Unlike [`Ty::is_bridgeable`], it holds for a pointer that is marked `NSObject` too.
fn is_bridge_end(ty: &Ty) -> bool {
    matches!(&ty.kind, TyKind::Pointer(to) if matches!(to.kind, TyKind::Void | TyKind::Record(_)))
}

/// The way that a bridged cast goes between these types of values. `None` if none can.
pub(crate) fn bridge_direction(from: &Ty, to: &Ty) -> Option<Direction> {
    match () {
        () if is_bridge_end(from) && is_object(to) => Some(Direction::ToObject),
        () if is_object(from) && is_bridge_end(to) => Some(Direction::FromObject),
        () => None,
    }
}

/// How `conversion` crosses the border of ARC, if it does. It does not look for a `__bridge`.
pub fn crossing(env: &Env, tree: &Tree, types: &Inference, conversion: &Conversion) -> Option<Crossing> {
    let (from, to) = (types.ty(conversion.value), &conversion.to);
    let is_plain = |ty: &Ty| matches!(ty.kind, TyKind::Pointer(_) | TyKind::Array(..) | TyKind::Selector);
    let (direction, plain) = match () {
        () if is_object(to) && (is_plain(from) || from.is_integer()) => (Direction::ToObject, from),
        () if is_object(from) && is_plain(to) => (Direction::FromObject, to),
        () => return None,
    };
    let bridgeable = is_bridge_end(plain);
    // In these places the language converts nothing by itself, whatever is known about the value.
    let needs_cast = matches!(conversion.site, ConversionSite::Receiver | ConversionSite::Arm);
    let semantics = match () {
        () if tree.is_null(conversion.value) => Semantics::Immune,
        () if bridgeable && !needs_cast => semantics(env, tree, types, conversion.value),
        () => Semantics::Unknown,
    };
    Some(Crossing { direction, semantics, bridgeable })
}

fn semantics(env: &Env, tree: &Tree, types: &Inference, expr: ExprId) -> Semantics {
    let of = |expr: ExprId| semantics(env, tree, types, expr);
    let expr = tree.without_parens(expr);
    let is_c_pointer = types.ty(expr).is_bridgeable();
    match (&tree[expr].kind, types.resolution(expr)) {
        _ if tree.is_null(expr) => Semantics::Immune,
        (ExprKind::ObjcString, _) => Semantics::Immune,
        (ExprKind::Cast { operand, .. }, _) if !types.ty(*operand).is_integer() => of(*operand),
        (ExprKind::Comma(_, last), _) => of(*last),
        (ExprKind::Statement(body), _)
            if let StmtKind::Compound(statements) = &tree[*body].kind
                && let Some(&StmtKind::Expr(last)) = statements.last().map(|&last| &tree[last].kind) =>
        {
            of(last)
        }
        (ExprKind::Conditional { then: Some(then), otherwise, .. }, _) => match (of(*then), of(*otherwise)) {
            (Semantics::Immune, other) | (other, Semantics::Immune) => other,
            (first, second) if first == second => first,
            _ => Semantics::Unknown,
        },
        (ExprKind::Name(_), Resolution::Global(global)) if global.ty.is_const() && !global.is_defined => {
            let in_sdk = global.declarations.iter().any(|decl| env.is_system(decl.segment));
            if in_sdk { Semantics::Immune } else { Semantics::Unretained }
        }
        (ExprKind::Name(_), Resolution::Undeclared) if is_c_pointer => Semantics::Immune,
        (ExprKind::Call { callee, .. }, _) if is_c_pointer => {
            match (&tree[*callee].kind, types.global(*callee)) {
                (ExprKind::Name(name), _) if name.as_str() == "__builtin___CFStringMakeConstantString" => {
                    Semantics::Immune
                }
                (_, Some(function)) if function.callable.cf_result == CfResult::NotRetained => {
                    Semantics::Unretained
                }
                _ => Semantics::Unknown,
            }
        }
        (ExprKind::Message { .. } | ExprKind::Member { .. }, _)
            if is_c_pointer && let Some(send) = types.send(expr) =>
        {
            match send
                .method
                .as_ref()
                .map_or(cf_result_by_selector(send.selector), |method| method.callable.cf_result)
            {
                CfResult::Retained => Semantics::Retained,
                _ => Semantics::Unretained,
            }
        }
        _ => Semantics::Unknown,
    }
}

/// Whether `conversion` casts an object to a C pointer that is at once passed to a method or an
/// audited function, which only borrows it. Such a cast needs no bridge.
pub(crate) fn is_lent_to_call(
    tree: &Tree,
    types: &Inference,
    parents: &Parents,
    conversion: &Conversion,
) -> bool {
    let ConversionSite::Cast(cast) = conversion.site else { return false };
    if !conversion.to.is_bridgeable() {
        return false;
    }
    let Some(Node::Expr(call)) = parents
        .ancestors(cast)
        .find(|&node| !matches!(node, Node::Expr(expr) if tree.without_parens(expr) == cast))
    else {
        return false;
    };
    let (arguments, signature) = match &tree[call].kind {
        ExprKind::Message { arguments, .. } => {
            (arguments, types.send(call).and_then(|send| Some(&send.method.as_ref()?.signature)))
        }
        ExprKind::Call { callee, arguments } => match types.resolution(*callee) {
            Resolution::Global(function) if function.callable.audited => (arguments, function.ty.signature()),
            // Its header is missing, and may well audit it.
            Resolution::Undeclared => (arguments, None),
            _ => return false,
        },
        ExprKind::Assign { op: None, target, .. } => {
            return matches!(types.resolution(tree.without_parens(*target)), Resolution::Property(access)
                if access.setter.method.is_none());
        }
        _ => return false,
    };
    arguments.iter().position(|&argument| tree.without_parens(argument) == cast).is_some_and(|index| {
        !signature.and_then(|signature| signature.parameters.get(index)).is_some_and(|to| to.cf_consumed)
    })
}

/// A conversion that involves a pointer to an object pointer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Indirection {
    /// The address of a local is passed for an out-parameter, through a temporary.
    Writeback,
    /// The same for anything but a scalar local, which is ill-formed.
    NonLocalWriteback,
    /// The ownership of the pointee would change.
    Mismatch { from: Ownership, to: Ownership },
    /// A `void *` becomes a pointer to an object pointer without a cast.
    FromVoid,
    /// The other side is a C pointer that ARC does not let it become, or come from.
    Unrelated,
}

/// What is special about `conversion` as one between indirect pointers. `None` if it is plainly fine.
pub fn indirection(tree: &Tree, types: &Inference, conversion: &Conversion) -> Option<Indirection> {
    let from = types.ty(conversion.value);
    // A number may no more become such a pointer than a `char *` may.
    let (from, to) = (if from.is_integer() { from } else { pointee(from)? }, pointee(&conversion.to)?);
    if tree.is_null(conversion.value) || matches!(conversion.to.kind, TyKind::Array(..)) {
        return None;
    }
    let is_cast = matches!(conversion.site, ConversionSite::Cast(_));
    let is_indirect = |ty: &Ty| std::iter::successors(Some(ty), |ty| ty.pointee()).any(Ty::is_retainable);
    let is_record = |ty: &Ty| matches!(ty.kind, TyKind::Record(_));
    match (is_indirect(from), is_indirect(to)) {
        (true, true) => {}
        (false, true) if from.is_void() && !is_cast => return Some(Indirection::FromVoid),
        (true, false) | (false, true) => {
            let plain = if is_indirect(from) { to } else { from };
            return (!(plain.is_void() || plain.is_unknown() || is_cast && is_record(plain)))
                .then_some(Indirection::Unrelated);
        }
        (false, false) => return None,
    }
    let implied = |ty: &Ty| {
        ty.ownership.or((ty.is_const() || ty.is_class_object()).then_some(Ownership::UnsafeUnretained))
    };
    match (implied(from)?, implied(to)?) {
        (from, to) if from == to => None,
        (from, _) if from != Ownership::Weak && to.is_const() && to.ownership != Some(Ownership::Weak) => {
            None
        }
        (Ownership::Strong | Ownership::Weak, Ownership::Autoreleasing)
            if matches!(conversion.site, ConversionSite::Argument { .. }) && !from.is_const() =>
        {
            Some(if is_writeback_source(tree, types, conversion.value) {
                Indirection::Writeback
            } else {
                Indirection::NonLocalWriteback
            })
        }
        (from, to) => Some(Indirection::Mismatch { from, to }),
    }
}

/// A `SEL` counts as a pointer to something that is neither `void` nor a record.
fn pointee(ty: &Ty) -> Option<&Ty> {
    if ty.kind == TyKind::Selector { Some(ty) } else { ty.pointee().map(Ty::element) }
}

fn is_writeback_source(tree: &Tree, types: &Inference, expr: ExprId) -> bool {
    match tree[tree.without_casts(expr)].kind {
        _ if tree.is_null(expr) => true,
        ExprKind::Conditional { then: Some(then), otherwise, .. } => {
            is_writeback_source(tree, types, then) && is_writeback_source(tree, types, otherwise)
        }
        ExprKind::Unary(UnaryOp::Address, operand) => match types.variable(tree.without_parens(operand)) {
            Some(Variable::Local(decl)) => !matches!(tree[decl].storage, Storage::Static | Storage::Extern),
            Some(_) => true,
            None => false,
        },
        _ => false,
    }
}
