//! The rewrites. Each has a file, whose opening comment is also its page in the manual and whose example is its
//! first test. A rewrite reads the table and adds edits, and sees nothing of the others, so their order is free.

mod annotations;
mod block_variable;
mod bridge;
mod captures;
mod class_self;
mod collector;
mod cxx;
mod dealloc;
mod dispatch_guard;
mod dynamic_call;
mod enumeration;
mod hoist;
mod imports;
mod indirect;
mod init;
mod instance_variable;
mod integer;
mod jumps;
mod kept;
mod lifetime;
mod macros;
mod out_parameter;
mod pool;
mod property;
mod raw_memory;
mod receiver;
mod release;
mod retain;
mod singleton;
mod storage;
mod substitutes;
mod tidy;
mod undeclared;
mod weak_access;
mod zone;

use super::Unit;
use super::editor::Editor;
use super::plan::Plan;

pub(super) const OF_BODIES: [fn(&mut Editor<'_>); 29] = [
    block_variable::rewrite,
    bridge::rewrite,
    captures::rewrite,
    class_self::rewrite,
    collector::rewrite_locals,
    cxx::rewrite,
    dealloc::rewrite,
    dispatch_guard::rewrite,
    dynamic_call::rewrite,
    enumeration::rewrite,
    hoist::rewrite,
    indirect::rewrite,
    init::rewrite,
    instance_variable::rewrite,
    integer::rewrite,
    jumps::rewrite,
    kept::rewrite,
    lifetime::rewrite,
    macros::rewrite,
    out_parameter::rewrite,
    pool::rewrite,
    raw_memory::rewrite,
    receiver::rewrite,
    release::rewrite,
    retain::rewrite,
    substitutes::rewrite,
    tidy::rewrite,
    weak_access::rewrite,
    zone::rewrite,
];

pub(super) const OF_DECLARATIONS: [fn(Unit<'_>, &mut Plan); 11] = [
    annotations::rewrite,
    collector::rewrite,
    cxx::rewrite_declarations,
    dealloc::rewrite_declarations,
    imports::rewrite,
    indirect::rewrite_results,
    pool::rewrite_declarations,
    property::rewrite,
    singleton::rewrite,
    storage::rewrite,
    undeclared::rewrite,
];
