//! Where the calling convention puts a result, which decides how a message is sent.

use objc_arc_frontend::sema::{Ty, TyKind};
use objc_arc_frontend::syntax::Arithmetic;

use super::Module;

/// A larger record is returned through memory.
const MAX_REGISTER_RESULT: u64 = 16;

impl Module<'_> {
    /// Whether a result comes back in the registers that a message to nil zeroes.
    pub(crate) fn is_simple_result(&self, ty: &Ty) -> bool {
        !matches!(ty.kind, TyKind::Record(_) | TyKind::Vector(_))
            && !matches!(ty.kind, TyKind::Arithmetic(kind) if kind >= Arithmetic::LongDouble)
    }

    /// Whether a result is returned through memory. `None` if only the C compiler can tell.
    pub(crate) fn is_returned_in_memory(&self, ty: &Ty) -> Option<bool> {
        let Some(fields) = self.fields(ty) else { return Some(false) };
        let size = self.layout(ty).map_or(0, |layout| layout.size);
        let is_plain = fields.iter().all(|field| {
            !field.is_packed
                && (self.is_simple_result(field.ty.element())
                    || self.is_returned_in_memory(field.ty.element()).is_some()
                        && self.fields(field.ty.element()).is_some())
        });
        if self.is_indirect(ty) {
            Some(true)
        } else {
            (size > 0 && is_plain).then_some(size > MAX_REGISTER_RESULT)
        }
    }
}
