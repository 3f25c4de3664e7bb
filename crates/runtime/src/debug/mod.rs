//! Debugging aids, switched on by environment variables.
//!
//! They are read once, before any class exists. An aid that is on takes its effect by keeping classes
//! or pools off their fast paths, so one that is off costs those paths nothing.

mod cycles;
pub(crate) mod leaks;
pub(crate) mod log;
pub(crate) mod pools;
mod threads;
pub(crate) mod zombies;

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use crate::ffi::atexit;
use crate::object::Object;
use crate::thread;

#[derive(Clone, Copy)]
pub(crate) enum Aid {
    Zombies = 1 << 0,
    OverRelease = 1 << 1,
    MissingPools = 1 << 2,
    Pools = 1 << 3,
    Leaks = 1 << 4,
}

const SWITCHES: [(&str, &[Aid], &str); 6] = [
    ("OBJC_DEBUG_ZOMBIES", &[Aid::Zombies], "keep freed objects, and abort when one is used"),
    ("NSZombieEnabled", &[Aid::Zombies], "the same as OBJC_DEBUG_ZOMBIES"),
    (
        "OBJC_DEBUG_OVER_RELEASE",
        &[Aid::OverRelease, Aid::Zombies],
        "abort when an object is released too often, during or after its deallocation",
    ),
    ("OBJC_DEBUG_MISSING_POOLS", &[Aid::MissingPools], "warn of each autorelease with no pool in place"),
    ("OBJC_DEBUG_POOLS", &[Aid::Pools], "list the objects in each autorelease pool as it is popped"),
    ("OBJC_DEBUG_LEAKS", &[Aid::Leaks], "at exit, list the live objects and the strong cycles among them"),
];

static ON: AtomicU8 = AtomicU8::new(0);

#[inline]
pub(crate) fn is_on(aid: Aid) -> bool {
    any_on(&[aid])
}

#[inline]
pub(crate) fn any_on(aids: &[Aid]) -> bool {
    ON.load(Relaxed) & bits(aids) != 0
}

#[inline]
fn bits(aids: &[Aid]) -> u8 {
    aids.iter().fold(0, |bits, &aid| bits | aid as u8)
}

fn is_set(variable: &str) -> bool {
    let Some(value) = std::env::var_os(variable) else { return false };
    let is_any_of = |words: &[&str]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
    let is_yes = is_any_of(&["yes", "y", "true", "on", "1"]);
    if !is_yes && !is_any_of(&["no", "n", "false", "off", "0", ""]) {
        warn!("ignoring {variable}={}: expected YES or NO", value.display());
    }
    is_yes
}

pub(crate) fn read_environment() {
    let wants_help = is_set("OBJC_HELP");
    for (variable, aids, description) in SWITCHES {
        if wants_help {
            warn!("{variable}=YES: {description}");
        }
        if is_set(variable) {
            ON.fetch_or(bits(aids), Relaxed);
        }
    }
    log::read_environment(wants_help);
    if any_on(&[Aid::Leaks, Aid::MissingPools]) {
        atexit(at_exit);
    }
}

extern "C" fn at_exit() {
    crate::ffi::flush_stdout();
    thread::current().pool.report_unclaimed();
    if is_on(Aid::Leaks) {
        threads::wait_until_idle();
        leaks::report();
    }
}

pub(crate) fn created(object: Object) {
    if is_on(Aid::Leaks) {
        leaks::track(object);
    }
}

/// Whether the memory of a finished object may be freed. If not, it has become a zombie.
#[inline]
pub(crate) fn may_free(object: Object) -> bool {
    #[cold]
    fn finished(object: Object) -> bool {
        if is_on(Aid::Leaks) {
            leaks::untrack(object);
        }
        if is_on(Aid::Zombies) {
            zombies::bury(object);
        }
        !is_on(Aid::Zombies)
    }
    !any_on(&[Aid::Zombies, Aid::Leaks]) || finished(object)
}

#[cold]
pub(crate) fn released_while_deallocating(object: Object) {
    if is_on(Aid::OverRelease) {
        fatal!("over-release of {object} while it is being deallocated");
    }
}
