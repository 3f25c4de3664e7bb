use loom::cell::Cell;

use crate::monitor::Monitors;
use crate::race;

/// Two locks in one stripe. Loom fails the model if a counter is used without its lock.
struct Guarded {
    monitors: Monitors,
    counters: [Cell<usize>; 2],
}

fn new() -> Guarded {
    Guarded { monitors: Monitors::new(), counters: [Cell::new(0), Cell::new(0)] }
}

impl Guarded {
    /// Takes `locks` in order, counting under each, and leaves them in reverse.
    fn count(&self, thread: usize, locks: &[usize]) {
        let Some((&lock, inner)) = locks.split_first() else { return };
        let address = 8 * (lock + 1);
        self.monitors.enter(address, thread);
        self.count(thread, inner);
        self.counters[lock].set(self.counters[lock].get() + 1);
        assert!(self.monitors.exit(address, thread));
    }

    fn expect(&self, counts: [usize; 2]) {
        assert_eq!(self.counters.each_ref().map(Cell::get), counts);
        assert!(!self.monitors.exit(8, 1));
    }
}

#[test]
fn a_lock_excludes_and_nests() {
    race(new, &[|it| it.count(1, &[0, 0]), |it| it.count(2, &[0])], |it| it.expect([3, 0]));
}

#[test]
fn locks_that_share_a_stripe_stay_apart() {
    race(new, &[|it| it.count(1, &[0, 1]), |it| it.count(2, &[1])], |it| it.expect([1, 2]));
    race(new, &[|it| it.count(1, &[0]), |it| it.count(2, &[1]), |it| it.count(3, &[0])], |it| {
        it.expect([2, 1])
    });
}
