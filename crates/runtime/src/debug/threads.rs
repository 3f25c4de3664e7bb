//! Letting other threads come to rest before the report of live objects.
//!
//! A thread tells the program that its work is done, and only then drains its pool and frees its own
//! objects. Counting at once would give another result on each run.

use std::fs;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1);

/// How many threads are running or waiting for the disk, this one included.
fn busy() -> usize {
    let tasks = fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let statuses = tasks.filter_map(|task| fs::read(task.path().join("stat")).ok());
    // The state follows the thread's name, which is in parentheses and may have any character.
    let is_busy =
        |status: &Vec<u8>| matches!(status.rsplit(|&byte| byte == b')').next(), Some([_, b'R' | b'D', ..]));
    statuses.filter(is_busy).count()
}

pub(super) fn wait_until_idle() {
    let start = Instant::now();
    // Twice, since one thread may wake another while they are being counted.
    while (0..2).any(|_| busy() > 1) && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
    }
}
