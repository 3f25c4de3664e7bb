//! `+initialize`: once for each class, superclasses first, while other threads wait.
//!
//! A class's cache stays empty until it is `READY`, so every send comes through here until then.

use super::{Class, flag};
use crate::object::Id;
use crate::selector::known;
use crate::sync::{Condvar, Mutex, lock, wait};
use crate::thread::{self, Finally};

struct Progress {
    /// Each class whose `+initialize` is running, with its thread.
    running: Vec<(&'static Class, usize)>,
    /// Each waiting thread, with the class that it waits for.
    waiting: Vec<(usize, &'static Class)>,
}

static PROGRESS: Mutex<Progress> = Mutex::new(Progress { running: Vec::new(), waiting: Vec::new() });
static FINISHED: Condvar = Condvar::new();

impl Progress {
    fn runner(&self, class: &Class) -> Option<usize> {
        self.running.iter().find(|(running, _)| *running == class).map(|&(_, thread)| thread)
    }

    /// Whether `runner` cannot finish before `thread` goes on. No thread that would close a circle
    /// waits, so the walk ends.
    fn is_blocked_by(&self, runner: usize, thread: usize) -> bool {
        let blocker = |blocked: &usize| {
            let (_, class) = self.waiting.iter().find(|(waiter, _)| waiter == blocked)?;
            self.runner(class)
        };
        std::iter::successors(Some(runner), blocker).any(|blocker| blocker == thread)
    }
}

/// Returns when `class` may be sent messages by this thread.
#[inline]
pub(crate) fn ensure(class: &'static Class) {
    if !class.has(flag::READY) {
        initialize_ancestry(class.non_meta());
    }
}

#[cold]
fn initialize_ancestry(class: &'static Class) {
    if !class.has(flag::LINKED) {
        fatal!("class {} is used before the module that defines it or its superclass has loaded", class.name);
    }
    let pending: Vec<_> = class.ancestry().take_while(|class| !class.has(flag::READY)).collect();
    for class in pending.into_iter().rev() {
        initialize(class);
        // A subclass that its superclass's `+initialize` uses finishes first. Other threads must
        // still wait for the superclass, so the subclass becomes ready on a later send.
        if class.has(flag::INITIALIZED) && class.superclass().is_none_or(|above| above.has(flag::READY)) {
            class.meta().set_flags(flag::READY);
            class.set_flags(flag::READY);
        }
    }
}

fn initialize(class: &'static Class) {
    let this_thread = thread::id();
    let mut progress = lock(&PROGRESS);
    while let Some(runner) = progress.runner(class) {
        // Either the class is using itself, or two threads are initialising classes that use each
        // other. Going on gives the order that a single thread would have had.
        if progress.is_blocked_by(runner, this_thread) {
            return;
        }
        progress.waiting.push((this_thread, class));
        progress = wait(&FINISHED, progress);
        progress.waiting.retain(|&(waiter, _)| waiter != this_thread);
    }
    if class.has(flag::INITIALIZED) {
        return;
    }
    progress.running.push((class, this_thread));
    drop(progress);

    let _finish = Finally(|| {
        let mut progress = lock(&PROGRESS);
        class.set_flags(flag::INITIALIZED);
        progress.running.retain(|&(running, _)| running != class);
        FINISHED.notify_all();
    });
    if let Some(imp) = class.meta().find_method(&known::INITIALIZE).and_then(|(_, method)| method.imp()) {
        // SAFETY: `+initialize` takes and returns nothing.
        unsafe { imp.call::<()>(class.into(), &known::INITIALIZE) };
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_send_initialize(object: Id) {
    if let Some(object) = object {
        ensure(object.class());
    }
}
