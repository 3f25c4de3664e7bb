//! Warnings: code that is legal and probably wrong. Each prefers missing a fault to flagging an idiom.

mod block_cycle;
mod bridged_leak;
mod missing_method;
mod perform_selector;
mod pool_escape;
mod property_cycle;
mod released_at_once;
mod storage;
mod unrelated_class;
mod weak_read;

use super::{Check, Rule};

pub(super) const RULES: &[Rule] = &[
    block_cycle::BLOCK_CYCLE,
    bridged_leak::BRIDGED_LEAK,
    missing_method::MISSING_METHOD,
    perform_selector::PERFORM_UNKNOWN,
    pool_escape::POOL_ESCAPE,
    property_cycle::PROPERTY_CYCLE,
    released_at_once::RELEASED_AT_ONCE,
    unrelated_class::UNRELATED_CLASS,
    weak_read::REPEATED_WEAK_READ,
];

pub(super) const DECLARATIONS: &[Check] = &[missing_method::definitions];
pub(super) const EXPRESSIONS: &[Check] = &[missing_method::messages, unrelated_class::check];

pub(super) const ARC_DECLARATIONS: &[Check] = &[property_cycle::declarations];
pub(super) const ARC_EXPRESSIONS: &[Check] = &[
    block_cycle::check,
    bridged_leak::check,
    perform_selector::check,
    pool_escape::check,
    property_cycle::stores_of_self,
    released_at_once::check,
    weak_read::check,
];
