//! The errors that only ARC makes.

mod ambiguous_method;
mod banned_selector;
mod bridged_cast;
mod convention;
mod delegate_init;
pub(super) mod forward_class;
mod indirect_pointer;
mod jump;
mod method_family;
mod missing_ownership;
mod owning_field;
mod property;
mod qualifier;
mod read_only;
mod storage;
mod unbridged;
pub(super) mod unknown_selector;
mod weak_dereference;
mod weak_unavailable;

use super::{Check, Rule};

pub(super) const RULES: &[Rule] = &[
    ambiguous_method::AMBIGUOUS_METHOD,
    banned_selector::BANNED_SELECTOR,
    banned_selector::PERFORM_RETAINED,
    bridged_cast::BRIDGED_CAST,
    convention::CONVENTION_MISMATCH,
    delegate_init::UNUSED_INIT,
    forward_class::FORWARD_CLASS,
    indirect_pointer::INDIRECT_CONVERSION,
    indirect_pointer::WRITEBACK,
    jump::PROTECTED_JUMP,
    method_family::METHOD_FAMILY,
    missing_ownership::MISSING_OWNERSHIP,
    property::GETTER_FAMILY,
    property::PROPERTY_IVAR,
    qualifier::OWNERSHIP_QUALIFIER,
    read_only::LOOP_VARIABLE,
    read_only::SELF_ASSIGNMENT,
    storage::OWNERSHIP_STORAGE,
    unbridged::UNBRIDGED_CONVERSION,
    owning_field::OWNING_FIELD,
    unknown_selector::UNKNOWN_SELECTOR,
    weak_dereference::WEAK_DEREFERENCE,
    weak_unavailable::WEAK_UNAVAILABLE,
];

pub(super) const DECLARATIONS: &[Check] = &[
    banned_selector::definitions,
    convention::overrides,
    method_family::check,
    missing_ownership::declarations,
    property::check,
    qualifier::declarations,
    storage::declarations,
    owning_field::declarations,
    weak_unavailable::declarations,
];

pub(super) const EXPRESSIONS: &[Check] = &[
    ambiguous_method::check,
    banned_selector::uses,
    bridged_cast::check,
    convention::conversions,
    delegate_init::check,
    forward_class::check,
    indirect_pointer::check,
    jump::check,
    method_family::calls,
    missing_ownership::expressions,
    qualifier::casts,
    read_only::check,
    storage::captures,
    unbridged::check,
    owning_field::copies,
    unknown_selector::check,
    weak_dereference::check,
    weak_unavailable::conversions,
];
