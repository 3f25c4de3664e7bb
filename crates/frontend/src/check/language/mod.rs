//! The errors that hold with ARC and without.

mod arguments;
pub(super) mod assignment;
mod incompatible;
pub(super) mod member;
mod property_attributes;
pub(super) mod reading;
mod structure;
mod unavailable;
pub(super) mod undeclared;
mod weak_in_mrc;

use super::{Check, Rule};

pub(super) const RULES: &[Rule] = &[
    arguments::ARGUMENT_COUNT,
    assignment::NOT_ASSIGNABLE,
    incompatible::INCOMPATIBLE_TYPES,
    member::UNKNOWN_MEMBER,
    property_attributes::PROPERTY_ATTRIBUTES,
    structure::MISPLACED_STATEMENT,
    structure::REDEFINITION,
    unavailable::AUTORELEASE_POOL,
    unavailable::UNAVAILABLE,
    undeclared::UNDECLARED_NAME,
    weak_in_mrc::WEAK_IN_MRC,
];

pub(super) const DECLARATIONS: &[Check] = &[
    incompatible::declarations,
    property_attributes::check,
    structure::declarations,
    unavailable::types,
    undeclared::containers,
    weak_in_mrc::declarations,
];

pub(super) const EXPRESSIONS: &[Check] = &[
    arguments::check,
    assignment::check,
    incompatible::expressions,
    member::check,
    structure::statements,
    unavailable::uses,
    undeclared::names,
    weak_in_mrc::uses,
];
