use loom::cell::Cell;

use crate::count::{RefCount, Released};
use crate::race;
use crate::sync::Ordering::Relaxed;
use crate::table::{Stripe, stripe_index};
use crate::weak_table::{Shard, Slot, WeakTable};

/// Made-up addresses. `A` and `B` have different stripes, and `C` shares that of `A`.
const A: usize = 8;
const B: usize = 32;
const C: usize = 16;

/// Loom fails the model if `is_freed` is written while another thread may be reading it.
struct Object {
    count: RefCount,
    is_freed: Cell<bool>,
}

/// Objects with one reference each. It is boxed because slots must not move.
struct World {
    shards: [Stripe<Shard>; 2],
    objects: [Object; 3],
    slots: [Slot; 2],
}

fn empty() -> Box<World> {
    assert!(stripe_index(A, 2) != stripe_index(B, 2) && stripe_index(A, 2) == stripe_index(C, 2));
    Box::new(World {
        shards: std::array::from_fn(|_| Stripe(Shard::new())),
        objects: std::array::from_fn(|_| Object { count: RefCount::new(0), is_freed: Cell::new(false) }),
        slots: std::array::from_fn(|_| Slot::new(0)),
    })
}

fn pointing_to_a() -> Box<World> {
    let world = empty();
    world.table().init(&world.slots[0], A, || world.count(A).note_weak());
    world
}

impl World {
    fn table(&self) -> WeakTable<'_, 2> {
        WeakTable(&self.shards)
    }

    fn object(&self, address: usize) -> &Object {
        &self.objects[address.ilog2() as usize - 3]
    }

    fn count(&self, address: usize) -> &RefCount {
        assert!(!self.object(address).is_freed.get(), "use after free");
        &self.object(address).count
    }

    fn release(&self, address: usize) {
        if let Released::Last { weakly_referenced } = self.count(address).release() {
            if weakly_referenced {
                // SAFETY: the slots last as long as the table.
                unsafe { self.table().clear(address) };
            }
            assert!(!self.object(address).is_freed.replace(true), "double free");
        }
    }

    fn store(&self, slot: usize, address: usize) {
        self.table().store(&self.slots[slot], address, || self.count(address).note_weak());
    }

    fn load_and_use(&self, slot: usize) {
        let retain = |address| (address != 0 && self.count(address).try_retain()).then_some(address);
        if let Some(address) = self.table().load(&self.slots[slot], retain) {
            self.release(address);
        }
    }

    /// Each slot is registered with its object and no other, and all is gone after the last releases.
    fn finish(&self, still_owned: &[usize]) {
        for slot in &self.slots {
            for address in [A, B, C] {
                let is_registered = self.table().refers(std::ptr::from_ref(slot).addr(), address);
                assert_eq!(is_registered, slot.load(Relaxed) == address);
            }
        }
        still_owned.iter().for_each(|&address| self.release(address));
        assert!(self.objects.iter().all(|object| object.is_freed.get()));
        assert!(self.slots.iter().all(|slot| slot.load(Relaxed) == 0));
    }
}

#[test]
fn exactly_one_of_two_releases_is_the_last() {
    let set_up = || {
        let world = empty();
        world.count(A).retain();
        world
    };
    race(set_up, &[|w| w.release(A), |w| w.release(A)], |w| w.finish(&[B, C]));
}

#[test]
fn load_against_final_release() {
    race(pointing_to_a, &[|w| w.load_and_use(0), |w| w.release(A)], |w| w.finish(&[B, C]));
    race(pointing_to_a, &[|w| w.load_and_use(0), |w| w.load_and_use(0), |w| w.release(A)], |w| {
        w.finish(&[B, C])
    });
}

#[test]
fn store_against_store() {
    for set_up in [empty, pointing_to_a] {
        race(set_up, &[|w| w.store(0, B), |w| w.store(0, C)], |w| {
            assert!([B, C].contains(&w.slots[0].load(Relaxed)));
            w.finish(&[A, B, C]);
        });
        race(set_up, &[|w| w.store(0, B), |w| w.store(0, 0)], |w| w.finish(&[A, B, C]));
    }
}

#[test]
fn stores_that_need_the_same_stripes_in_opposite_order() {
    let set_up = || {
        let world = pointing_to_a();
        world.store(1, B);
        world
    };
    race(set_up, &[|w| w.store(0, B), |w| w.store(1, A)], |w| w.finish(&[A, B, C]));
}

#[test]
fn store_and_load_against_final_release() {
    race(pointing_to_a, &[|w| w.store(0, B), |w| w.load_and_use(0), |w| w.release(A)], |w| {
        assert_eq!(w.slots[0].load(Relaxed), B);
        w.finish(&[B, C]);
    });
}

#[test]
fn copy_move_and_destroy_against_final_release() {
    race(pointing_to_a, &[|w| w.table().copy(&w.slots[1], &w.slots[0]), |w| w.release(A)], |w| {
        w.finish(&[B, C])
    });
    race(pointing_to_a, &[|w| w.table().transfer(&w.slots[1], &w.slots[0]), |w| w.release(A)], |w| {
        w.finish(&[B, C])
    });
    race(pointing_to_a, &[|w| w.table().destroy(&w.slots[0]), |w| w.release(A)], |w| w.finish(&[B, C]));
}
