//! Method families, and the selectors that ARC reserves.

use crate::sema::{Inference, ObjectBase, Resolution, Ty, Variable};
use crate::syntax::{Attribute, ExprId, ExprKind, Tree};
use crate::{Symbol, sym};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    Alloc,
    Copy,
    MutableCopy,
    New,
    Init,
}

impl Family {
    const ALL: [Self; 5] = [Self::Alloc, Self::Copy, Self::MutableCopy, Self::New, Self::Init];

    pub fn name(self) -> &'static str {
        match self {
            Self::Alloc => "alloc",
            Self::Copy => "copy",
            Self::MutableCopy => "mutableCopy",
            Self::New => "new",
            Self::Init => "init",
        }
    }

    /// The family whose name is the selector's first word, after any underscores.
    pub fn of_selector(selector: Symbol) -> Option<Self> {
        let name = selector.as_str().trim_start_matches('_');
        let starts_word = |family: &Self| {
            name.strip_prefix(family.name())
                .is_some_and(|rest| !rest.starts_with(|next: char| next.is_ascii_lowercase()))
        };
        Self::ALL.into_iter().find(starts_word)
    }
}

/// The family of a method: the one that its attribute names, or else its selector's, if its
/// signature suits that.
pub(crate) fn method_family(
    selector: Symbol,
    is_class: bool,
    result: &Ty,
    attribute: Option<&Attribute>,
) -> Option<Family> {
    if let Some(attribute) = attribute {
        return Family::ALL
            .into_iter()
            .find(|family| attribute.argument.is_some_and(|name| name.as_str() == family.name()));
    }
    // The specification lets a block be the result too, but clang does not.
    Family::of_selector(selector)
        .filter(|&family| result.object().is_some() && !(is_class && family == Family::Init))
}

/// Whether a method's caller owns its retainable result.
pub(crate) fn returns_retained(
    family: Option<Family>,
    result: &Ty,
    has_attribute: impl Fn(Symbol) -> bool,
) -> bool {
    let disowned = has_attribute(sym::NS_RETURNS_NOT_RETAINED) || has_attribute(sym::NS_RETURNS_AUTORELEASED);
    result.is_retainable()
        && (family == Some(Family::Init)
            || has_attribute(sym::NS_RETURNS_RETAINED)
            || family.is_some() && !disowned)
}

/// Whether a method takes over its caller's reference to the receiver.
pub(crate) fn consumes_self(family: Option<Family>, has_attribute: impl Fn(Symbol) -> bool) -> bool {
    family == Some(Family::Init) || has_attribute(sym::NS_CONSUMES_SELF)
}

pub(crate) fn has_related_result(
    selector: Symbol,
    is_class: bool,
    family: Option<Family>,
    result: &Ty,
) -> bool {
    let candidate = match family {
        Some(Family::Alloc | Family::New) => is_class,
        Some(Family::Init) => true,
        _ => !is_class && matches!(selector, sym::SELF | sym::RETAIN | sym::AUTORELEASE),
    };
    result.object().is_some_and(|object| {
        object.base == ObjectBase::InstanceType || candidate && object.base == ObjectBase::Id
    })
}

/// Whether ARC code may neither send this selector nor name it in `@selector`. It may implement
/// only `dealloc`.
pub fn is_banned_selector(selector: Symbol) -> bool {
    matches!(selector, sym::RETAIN | sym::RELEASE | sym::AUTORELEASE | sym::RETAIN_COUNT | sym::DEALLOC)
}

/// Whether `expr` sends an `init` message to `self` or `super`.
pub fn is_delegate_init(tree: &Tree, types: &Inference, expr: ExprId) -> bool {
    let ExprKind::Message { receiver, .. } = tree[expr].kind else { return false };
    types.send(expr).is_some_and(|send| send.family == Some(Family::Init) && !send.is_class)
        && matches!(
            types.resolution(tree.without_parens(receiver)),
            Resolution::Super | Resolution::Variable(Variable::SelfValue)
        )
}
