//! Zeroing weak references. The locking is in `weak_table`; this knows about the kinds of object.
//!
//! # Safety
//!
//! The entry points take a slot that the caller promises not to move or free until it has passed it
//! to `objc_destroyWeak`.

use super::arc;
use super::weak_table::{Shard, Slot, WeakTable};
use crate::class::flag::{COUNTED, HAS_COUNT, HEAP_BLOCK, IMMORTAL, ZOMBIE};
use crate::class::initialize;
use crate::debug::zombies;
use crate::dispatch;
use crate::ffi::Hook;
use crate::object::{Id, Object, address_of};
use crate::selector::known;
use crate::table::Stripe;

const STRIPES: usize = 256;
static SHARDS: [Stripe<Shard>; STRIPES] = [const { Stripe(Shard::new()) }; STRIPES];
const TABLE: WeakTable<'static, STRIPES> = WeakTable(&SHARDS);

/// Returns nil for an object that counts its own references and has begun to deallocate.
#[unsafe(export_name = "_objc_weak_load")]
static LOAD_HOOK: Hook<extern "C-unwind" fn(Object) -> Id> = Hook::unset();

pub(crate) fn clear(object: Object) {
    // SAFETY: the entry points' contract.
    unsafe { TABLE.clear(object.address()) };
}

pub(crate) fn refers(slot: usize, object: usize) -> bool {
    TABLE.refers(slot, object)
}

/// Does, before any lock is taken, the part of admitting `value` that runs the program's code.
#[inline]
fn vet(value: Id) -> Id {
    #[cold]
    fn allows_weak_references(object: Object) -> bool {
        if object.flags() & ZOMBIE != 0 {
            zombies::weakly_referenced(object);
        }
        // A load may send messages under the lock, which must not be what starts `+initialize`.
        initialize::ensure(object.class());
        // SAFETY: the method returns `BOOL`.
        unsafe { dispatch::send_if_understood(object, &known::ALLOWS_WEAK_REFERENCE, ()) != Some(0_u8) }
    }
    value.filter(|&object| {
        object.traits() & (COUNTED | HEAP_BLOCK | IMMORTAL) != 0 || allows_weak_references(object)
    })
}

/// Runs under the lock of the object's stripe.
#[inline]
fn admit(value: Id) -> bool {
    value.is_some_and(|object| object.known_count().is_none_or(|count| count.note_weak()))
}

/// # Safety
///
/// See the module.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_initWeak(slot: &Slot, value: Id) -> Id {
    let value = vet(value);
    let stored = TABLE.init(slot, address_of(value), || admit(value));
    value.filter(|_| stored != 0)
}

/// # Safety
///
/// See the module.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_storeWeak(slot: &Slot, value: Id) -> Id {
    let value = vet(value);
    let stored = TABLE.store(slot, address_of(value), || admit(value));
    value.filter(|_| stored != 0)
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn objc_destroyWeak(slot: &Slot) {
    TABLE.destroy(slot);
}

/// # Safety
///
/// See the module.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn objc_copyWeak(destination: &Slot, source: &Slot) {
    TABLE.copy(destination, source);
}

/// # Safety
///
/// See the module.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn objc_moveWeak(destination: &Slot, source: &Slot) {
    TABLE.transfer(destination, source);
}

enum Claim {
    Retained(Id),
    /// The header has a reference, which keeps the object alive until its own `-retain` has run.
    Guarded(Object),
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_loadWeakRetained(slot: &Slot) -> Id {
    let claim = TABLE.load(slot, |address| {
        // SAFETY: the table keeps the object from being freed.
        let Some(object) = (unsafe { Object::at(address) }) else { return Claim::Retained(None) };
        match object.fast_count() {
            Some(count) => Claim::Retained(count.try_retain().then_some(object)),
            None => claim_slowly(object),
        }
    });
    match claim {
        Claim::Retained(object) => object,
        Claim::Guarded(object) => {
            let retained = arc::retain(object);
            // SAFETY: this gives up the guard.
            unsafe { arc::release_through(object.count(), object) };
            retained
        }
    }
}

/// Runs under the lock of the object's stripe.
#[cold]
fn claim_slowly(object: Object) -> Claim {
    let traits = object.traits();
    if traits & IMMORTAL != 0 {
        return Claim::Retained(Some(object));
    }
    if let Some(imp) = dispatch::find(object.class(), &known::RETAIN_WEAK_REFERENCE) {
        // SAFETY: the method returns `BOOL`.
        let retained = unsafe { imp.call::<u8>(object, &known::RETAIN_WEAK_REFERENCE) } != 0;
        return Claim::Retained(retained.then_some(object));
    }
    if traits & HAS_COUNT == 0 {
        return Claim::Retained(
            LOAD_HOOK.get().map_or(Some(object), |hook| hook(object)).and_then(arc::retain),
        );
    }
    // SAFETY: the flag says that there is a header.
    if unsafe { object.count() }.try_retain() { Claim::Guarded(object) } else { Claim::Retained(None) }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_loadWeak(slot: &Slot) -> Id {
    arc::objc_autorelease(objc_loadWeakRetained(slot))
}

/// For a class that counts its own references, to call when the last one goes.
#[unsafe(no_mangle)]
pub(crate) extern "C" fn objc_delete_weak_refs(object: Id) -> bool {
    let Some(object) = object.filter(|object| object.flags() & IMMORTAL == 0) else { return false };
    if let Some(count) = object.known_count() {
        if object.traits() & (COUNTED | HEAP_BLOCK) != 0 && count.references() > 0 {
            return false;
        }
        count.condemn();
    }
    clear(object);
    true
}
