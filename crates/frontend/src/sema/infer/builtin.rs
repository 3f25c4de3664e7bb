//! The result types of the compiler's own functions, which no header declares.

use super::Typer;
use crate::Symbol;
use crate::sema::{Ty, TyKind};
use crate::syntax::Arithmetic;

const ATOMIC_PREFIXES: [&str; 3] = ["__c11_atomic_", "__atomic_", "__sync_"];
const VOID: &str = "va_start va_end va_copy trap debugtrap unreachable abort prefetch assume init store \
    store_n clear thread_fence signal_fence synchronize lock_release";
const TRUTH: &str = "_overflow compare_exchange bool_compare lock_free test_and_set";
const INT: &str = "clz ctz clrsb ffs popcount parity is signbit fpclassify constant_p classify_type LINE";

impl Typer<'_> {
    /// `first` is the type of the first argument. `None` if `name` is no builtin.
    pub(super) fn builtin_result(&self, name: &str, first: &Ty) -> Option<Ty> {
        let atomic = ATOMIC_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix));
        let bare = atomic.or_else(|| name.strip_prefix("__builtin_"))?;
        let library = || self.env.global(Symbol::new(bare))?.ty.signature().map(|it| it.result.value());
        Some(match bare {
            _ if VOID.split(' ').any(|word| word == bare) => TyKind::Void.into(),
            _ if TRUTH.split(' ').any(|part| bare.contains(part)) => Arithmetic::Bool.into(),
            _ if atomic.is_some() => first.pointee().map(Ty::value).unwrap_or_default(),
            _ if INT.split(' ').any(|start| bare.starts_with(start)) => Arithmetic::Int.into(),
            "__CFStringMakeConstantString"
            | "alloca"
            | "return_address"
            | "frame_address"
            | "assume_aligned" => Ty::from(TyKind::Void).pointer(),
            "expect" => Arithmetic::Long.into(),
            "object_size" | "strlen" => Arithmetic::UnsignedLong.into(),
            "bswap16" => Arithmetic::UnsignedShort.into(),
            "bswap32" => Arithmetic::UnsignedInt.into(),
            "bswap64" => Arithmetic::UnsignedLongLong.into(),
            "inf" | "nan" | "huge_val" => Arithmetic::Double.into(),
            "inff" | "nanf" | "huge_valf" => Arithmetic::Float.into(),
            "infl" | "nanl" | "huge_vall" => Arithmetic::LongDouble.into(),
            _ => library().unwrap_or_default(),
        })
    }
}
