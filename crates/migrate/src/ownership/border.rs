//! What, in one body, lies on the border between objects and C pointers.

use objc_arc_frontend::arc::{self, Direction};
use objc_arc_frontend::sema::{Conversion, ConversionSite};
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::{Action, Operation};
use crate::program::Routine;

impl Routine {
    /// The way in which `conversion` crosses ARC's border, if a bridged cast could do it.
    pub(crate) fn crossing_direction(&self, conversion: &Conversion) -> Option<Direction> {
        if let ConversionSite::Cast(cast) = conversion.site
            && self.is_guessed_object(conversion.value)
            && conversion.to.is_bridgeable()
        {
            return self.tree().constant(cast).is_none().then_some(Direction::FromObject);
        }
        let crossing = arc::crossing(self.env(), self.tree(), self.types(), conversion)?;
        (crossing.bridgeable && !self.tree().is_null(conversion.value)).then_some(crossing.direction)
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
        let operand = self.tree().without_casts(operation.operand);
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
            _ => operand.is_bridgeable() || operation.is_cf && !operand.is_retainable(),
        }
    }
}
