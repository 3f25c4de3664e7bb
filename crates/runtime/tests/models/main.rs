//! Every interleaving of small races on the runtime's own count, weak-table and lock code.
//!
//! Those files get their atomics and mutexes from `crate::sync`, which here is loom's.

#[allow(dead_code)]
#[path = "../../src/memory/count.rs"]
mod count;
#[path = "../../src/monitor.rs"]
mod monitor;
#[allow(dead_code)]
#[path = "../../src/table.rs"]
mod table;
#[allow(dead_code)]
#[path = "../../src/memory/weak_table.rs"]
mod weak_table;

mod locks;
mod weak;

mod sync {
    pub(crate) use loom::model;
    pub(crate) use loom::sync::atomic::{AtomicIsize, AtomicUsize, Ordering};
    pub(crate) use loom::sync::{Condvar, Mutex, MutexGuard};

    pub(crate) const SPINS: usize = 1;

    pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
        mutex.lock().unwrap()
    }

    pub(crate) fn wait<'a, T>(condition: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        condition.wait(guard).unwrap()
    }

    macro_rules! const_constructor {
        ($constructor:item) => {
            $constructor
        };
    }
    pub(crate) use const_constructor;
}

/// Runs `threads` at once on a new state, and then `check`, in every order with a few preemptions.
fn race<S: 'static>(set_up: fn() -> S, threads: &'static [fn(&S)], check: fn(&S)) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(if threads.len() > 2 { 2 } else { 5 });
    builder.check(move || {
        // Loom runs its threads one at a time on this one.
        let state = std::rc::Rc::new(set_up());
        let spawn = |body: &'static fn(&S)| {
            let state = state.clone();
            loom::thread::spawn(move || body(&state))
        };
        let others: Vec<_> = threads[1..].iter().map(spawn).collect();
        threads[0](&state);
        others.into_iter().for_each(|thread| thread.join().unwrap());
        check(&state);
    });
}
