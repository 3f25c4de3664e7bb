//! Support for the end-to-end suites in `tests/tests`. A helper that cannot do its job panics.

mod arc_program;
mod binary;
mod clang;
mod lines;
mod mrc_program;
mod project;
mod skip;
pub mod transform;

use std::path::{Path, PathBuf};

pub use arc_program::ArcProgram;
pub use binary::{Run, objc_arc};
pub use clang::{Mode, clang, clang_accepts, clang_accepts_with, has_clang};
pub use lines::{Finding, check_findings, clang_error_lines, error_lines, sdk_flags};
pub use mrc_program::mrc_program;
pub use project::TempProject;
pub use skip::{has_gnustep, has_tool, skip};

/// Calls `test` for each item, on every core, and fails once all have run if any did.
pub fn in_parallel<T: Send>(items: impl IntoIterator<Item = T>, test: impl Fn(T) + Sync) {
    let items = std::sync::Mutex::new(items.into_iter().collect::<Vec<T>>());
    let failures = std::sync::atomic::AtomicUsize::new(0);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                for item in std::iter::from_fn(|| items.lock().unwrap().pop()) {
                    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(item)));
                    failures.fetch_add(outcome.is_err().into(), std::sync::atomic::Ordering::Relaxed);
                }
            });
        }
    });
    assert_eq!(failures.into_inner(), 0, "some cases failed");
}

/// A path in this repository, given from its root.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// The programs in `tests/cases/KIND`, sorted, without the `.arc.m` conversions.
pub fn cases(kind: &str) -> Vec<PathBuf> {
    let mut cases = files_ending(&repository("tests/cases").join(kind), ".m");
    cases.retain(|path| !path.to_string_lossy().ends_with(".arc.m"));
    cases
}

/// The files directly in `folder` whose names end in `suffix`, sorted. There must be some.
pub fn files_ending(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = paths.filter(|path| path.to_string_lossy().ends_with(suffix)).collect();
    assert!(!paths.is_empty(), "no *{suffix} in {}", folder.display());
    paths.sort();
    paths
}
