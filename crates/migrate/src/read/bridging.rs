//! What, in one body, lies on the border between objects and C pointers.

use objc_arc_frontend::arc::{self, Direction};
use objc_arc_frontend::sema::{Conversion, ConversionSite, MethodSource, Ty, TyKind};
use objc_arc_frontend::syntax::{Arithmetic, Bridge, ExprId, ExprKind};

use super::{Action, Operation, Routine};
use crate::cocoa;

impl Routine {
    /// The way in which `conversion` crosses ARC's border, if a bridged cast could do it.
    pub(crate) fn crossing_direction(&self, conversion: &Conversion) -> Option<Direction> {
        if let ConversionSite::Cast(cast) = conversion.site
            && self.is_guessed_object(conversion.value)
            && conversion.to.is_bridgeable()
        {
            return self.tree().constant(cast).is_none().then_some(Direction::FromObject);
        }
        // Whatever is retained is an object, though no header may say so.
        let is_counted = self
            .operations
            .at(self.tree().without_parens(conversion.value))
            .is_some_and(|each| !each.is_cf && each.action != Action::Collectable && each.passes_through());
        if is_counted && self.types().ty(conversion.value).is_unknown() && conversion.to.is_bridgeable() {
            return Some(Direction::FromObject);
        }
        let crossing = arc::crossing(self.env(), self.tree(), self.types(), conversion)?;
        (crossing.bridgeable && !self.tree().is_null(conversion.value)).then_some(crossing.direction)
    }

    /// What no header declares is one if it goes to `NSMakeCollectable`.
    pub(crate) fn is_c_pointer(&self, expr: ExprId) -> bool {
        let is_collected = || {
            self.user(expr)
                .and_then(|user| self.operations.at(user))
                .is_some_and(|each| each.action == Action::Collectable)
        };
        self.types().ty(expr).is_bridgeable()
            || self.types().ty(expr).is_unknown() && self.function_call(expr).is_some() && is_collected()
    }

    /// Whether a value of unknown type is given to ARC with its count.
    pub(crate) fn is_transferred(&self, expr: ExprId) -> bool {
        let transfers = |user: ExprId| {
            self.callee_name(user) == Some("CFBridgingRelease")
                || matches!(self.tree()[user].kind, ExprKind::Cast { bridge: Some(Bridge::Transfer), .. })
        };
        self.types().ty(expr).is_unknown()
            && self.function_call(expr).is_some()
            && self.user(expr).is_some_and(transfers)
    }

    /// Whether the text says already what becomes of the count.
    pub(crate) fn is_bridged(&self, conversion: &Conversion) -> bool {
        matches!(conversion.site, ConversionSite::Cast(cast) if matches!(self.tree()[cast].kind, ExprKind::Cast { bridge: Some(_), .. }))
    }

    /// A message that no header declares is taken to give an object.
    pub(crate) fn is_guessed_object(&self, expr: ExprId) -> bool {
        let expr = self.tree().without_parens(expr);
        let has_object_receiver = |base: ExprId| self.types().ty(base).is_retainable();
        self.types().ty(expr).is_unknown()
            && match self.tree()[expr].kind {
                ExprKind::Message { .. } => true,
                ExprKind::Member { base, arrow: false, .. } => has_object_receiver(base),
                _ => false,
            }
    }

    /// The operand without its casts, and without an `NSMakeCollectable`, which does nothing.
    pub(crate) fn bare_operand(&self, operation: &Operation) -> ExprId {
        let operand = self.uncast(operation.operand);
        self.operations
            .at(operand)
            .filter(|inner| inner.action == Action::Collectable)
            .map_or(operand, |inner| self.bare_operand(inner))
    }

    /// Whether an operation changes a count that ARC will not manage: one of a C pointer, or the
    /// count that `CFRetain` gives along with its result.
    pub(crate) fn counts_on_c_side(&self, operation: &Operation) -> bool {
        let operand = self.types().ty(self.bare_operand(operation));
        match operation.action {
            Action::Retain => {
                operation.is_cf
                    && !(operand.is_retainable()
                        && operation.expr().is_some_and(|expr| self.is_discarded(expr)))
            }
            _ => {
                self.is_c_pointer(self.bare_operand(operation)) || operation.is_cf && !operand.is_retainable()
            }
        }
    }
}

impl Routine {
    /// Whether a C pointer to an object is stored or returned, and not only passed to a call.
    pub(crate) fn is_kept_pointer(&self, value: ExprId) -> bool {
        match self.types().conversion_of(value).map(|conversion| conversion.site) {
            Some(ConversionSite::Cast(cast)) => self.is_kept_pointer(self.with_parens(cast)),
            Some(ConversionSite::Argument { call, .. }) => {
                // What a function of the project's does with a context is not followed.
                let is_context = || {
                    self.types().conversion_of(value).is_some_and(|each| {
                        is_untyped(&each.to) && !each.to.pointee().is_some_and(Ty::is_const)
                    }) && self.is_declared_in_project(call)
                };
                self.callee_name(call).is_some_and(cocoa::keeps_pointer) || is_context()
            }
            site => site.is_some_and(|site| site != ConversionSite::Comparison),
        }
    }
}

/// Whether an integer can hold an object.
pub(crate) fn is_pointer_wide(ty: &Ty) -> bool {
    use Arithmetic::{Long, LongLong, UnsignedLong, UnsignedLongLong};
    matches!(ty.kind, TyKind::Arithmetic(Long | UnsignedLong | LongLong | UnsignedLongLong))
}

/// `void *` as such, and not a CoreFoundation type that stands for it.
pub(crate) fn is_untyped(ty: &Ty) -> bool {
    ty.alias.is_none() && ty.pointee().is_some_and(Ty::is_void)
}

impl Routine {
    fn is_declared_in_project(&self, call: ExprId) -> bool {
        let segment =
            match (&self.tree()[call].kind, self.types().send(call).and_then(|send| send.method.as_ref())) {
                (&ExprKind::Call { callee, .. }, _) => self
                    .types()
                    .global(callee)
                    .and_then(|global| global.declarations.first().map(|decl| decl.segment)),
                (_, Some(method)) if let MethodSource::Declared(at) = method.source => Some(at.segment),
                _ => None,
            };
        segment.is_some_and(|segment| !self.env().is_system(segment))
    }

    /// Whether `call` makes a collection of CoreFoundation's with no callbacks for its values.
    pub(crate) fn makes_unretaining_collection(&self, call: ExprId) -> bool {
        self.function_call(call).is_some_and(|(name, arguments)| {
            name.starts_with("CF")
                && name.ends_with("CreateMutable")
                && arguments.len() > 2
                && arguments.last().is_some_and(|&last| self.tree().is_null(last))
        })
    }
}
