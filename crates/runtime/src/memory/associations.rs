//! Associated objects, in a striped side table.

use super::arc;
use crate::debug::zombies;
use crate::object::{Id, Object};
use crate::selector::known;
use crate::sync::{Mutex, MutexGuard, lock};
use crate::table::{Stripe, Table, stripe_index};
use crate::{class, dispatch, synchronized};

/// The bits of an `objc_AssociationPolicy`.
const RETAINS: usize = 1;
const COPIES: usize = 2;
const ATOMIC: usize = 0x300;

#[derive(Clone, Copy)]
struct Association {
    key: usize,
    /// Under `OBJC_ASSOCIATION_ASSIGN` it may be any number.
    value: Object,
    policy: usize,
}

type Shard = Table<usize, Vec<Association>>;

const STRIPES: usize = 64;
static SHARDS: [Stripe<Mutex<Shard>>; STRIPES] = [const { Stripe(Mutex::new(Table::new())) }; STRIPES];

fn shard(owner: Object) -> MutexGuard<'static, Shard> {
    lock(&SHARDS[stripe_index(owner.address(), STRIPES)].0)
}

/// Keeps a getter's `-retain`, which may run any code, apart from a setter's release. The address is
/// not the owner's own, so it does not contend with `@synchronized`.
fn exclude_others(owner: Object) -> synchronized::Guard {
    synchronized::guard(owner.address() ^ 2)
}

impl Association {
    fn discard(self) {
        if self.policy & RETAINS != 0 {
            // SAFETY: the table owned this reference, and no longer has the entry.
            unsafe { arc::release(self.value) };
        }
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_setAssociatedObject(owner: Id, key: usize, value: Id, policy: usize) {
    let Some(owner) = owner else { return };
    if owner.flags() & class::flag::ZOMBIE != 0 {
        zombies::associated(owner);
    }
    let value = value.and_then(|value| match policy {
        // SAFETY: `-copy` returns an object.
        _ if policy & COPIES != 0 => unsafe { dispatch::send(value, &known::COPY) },
        _ if policy & RETAINS != 0 => arc::retain(value),
        _ => Some(value),
    });
    if let Some(count) = owner.known_count().filter(|_| value.is_some()) {
        count.note_association();
    }
    let old = {
        let _guard = exclude_others(owner);
        let mut shard = shard(owner);
        let all = shard.get_or_insert_with(owner.address(), Vec::new);
        let old = all.iter().position(|association| association.key == key).map(|index| all.remove(index));
        all.extend(value.map(|value| Association { key, value, policy }));
        if all.is_empty() {
            shard.remove(owner.address());
        }
        old
    };
    old.into_iter().for_each(Association::discard);
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_getAssociatedObject(owner: Id, key: usize) -> Id {
    let owner = owner?;
    if owner.known_count().is_some_and(|count| !count.has_associations()) {
        return None;
    }
    let find =
        || shard(owner).get(owner.address())?.iter().find(|association| association.key == key).copied();
    let is_atomic = |association: &Association| association.policy & (ATOMIC | RETAINS) == ATOMIC | RETAINS;
    let association = find()?;
    if !is_atomic(&association) {
        return Some(association.value);
    }
    let guard = exclude_others(owner);
    let association = find()?;
    if !is_atomic(&association) {
        return Some(association.value);
    }
    let retained = arc::retain(association.value);
    drop(guard);
    arc::objc_autorelease(retained)
}

/// Returns whether there were any.
fn remove(owner: Object) -> bool {
    let all = {
        let _guard = exclude_others(owner);
        shard(owner).remove(owner.address())
    };
    all.map(|all| all.into_iter().for_each(Association::discard)).is_some()
}

/// For an owner that is going away: also removes those that the values' `-dealloc` adds.
pub(crate) fn remove_all(owner: Object) {
    while remove(owner) {}
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_removeAssociatedObjects(owner: Id) {
    if let Some(owner) = owner {
        remove(owner);
    }
}

/// The values that `owner` keeps alive.
pub(crate) fn owned_by(owner: Object) -> Vec<Object> {
    let shard = shard(owner);
    let all = shard.get(owner.address()).into_iter().flatten();
    all.filter(|association| association.policy & RETAINS != 0).map(|association| association.value).collect()
}
