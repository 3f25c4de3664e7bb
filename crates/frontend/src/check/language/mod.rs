//! The errors that hold with ARC and without.

mod property_attributes;
mod unavailable;
mod weak_in_mrc;

use super::{Check, Rule};

pub(super) const RULES: &[Rule] = &[
    property_attributes::PROPERTY_ATTRIBUTES,
    unavailable::AUTORELEASE_POOL,
    unavailable::UNAVAILABLE,
    weak_in_mrc::WEAK_IN_MRC,
];

pub(super) const DECLARATIONS: &[Check] =
    &[property_attributes::check, unavailable::types, weak_in_mrc::declarations];

pub(super) const EXPRESSIONS: &[Check] = &[unavailable::uses, weak_in_mrc::uses];
