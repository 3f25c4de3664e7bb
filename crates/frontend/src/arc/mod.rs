//! The rules of Automatic Reference Counting, each written once.
//!
//! They hold in whichever mode a unit was read: the checker asks them what is wrong with ARC code,
//! and the migrator asks what would be wrong with MRC code.

mod conversion;
mod dynamic;
mod family;
mod jumps;
mod ownership;

pub use conversion::{
    CfResult, Crossing, Direction, Indirection, Semantics, cf_result_by_name, crossing, indirection,
};
pub(crate) use conversion::{bridge_direction, cf_result_by_selector, is_lent_to_call};
pub use dynamic::rival_methods;
pub use family::{Family, is_banned_selector, is_delegate_init};
pub(crate) use family::{consumes_self, has_related_result, method_family, returns_retained};
pub use jumps::{Jump, Protection, protected_jumps};
pub use ownership::{
    Ownership, default_property_ownership, is_counted, property_ownership, unqualified_pointee,
};
pub(crate) use ownership::{
    infer_cast, infer_enumeration_variable, infer_object, infer_parameter, needs_cleanup,
    needs_written_ownership, self_type,
};
