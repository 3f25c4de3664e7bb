//! The life of an object: allocation, counting, pools, weak references and associations.

pub(crate) mod arc;
pub(crate) mod associations;
pub(crate) mod count;
mod handoff;
pub(crate) mod instance;
pub(crate) mod pool;
pub(crate) mod weak;
mod weak_table;

pub(crate) use handoff::offer;
