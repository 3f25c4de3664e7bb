//! The progress bar, which is drawn only when stderr is a terminal.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use objc_arc_migrate::{Progress, Stage};

/// Clears itself when dropped.
pub(crate) struct Bar {
    bar: ProgressBar,
    stage: Mutex<Option<Stage>>,
}

impl Bar {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:>10} [{bar:40}] {pos}/{len}")
            .map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("=> "));
        let bar = ProgressBar::new(0)
            .with_style(style)
            .with_message("Reading")
            .with_finish(ProgressFinish::AndClear);
        Self { bar, stage: Mutex::new(None) }
    }

    pub(crate) fn show_checking(&self, done: usize, total: usize) {
        self.show_stage(Stage::Checking, done, total);
    }

    pub(crate) fn show(&self, progress: Progress) {
        self.show_stage(progress.stage, progress.done, progress.total);
    }

    fn show_stage(&self, current: Stage, done: usize, total: usize) {
        // Held throughout, so that two threads cannot mix the name of one stage with the count of another.
        let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        self.bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        if stage.replace(current) != Some(current) {
            self.bar.set_message(match current {
                Stage::Reading => "Reading",
                Stage::Planning => "Planning",
                Stage::Checking => "Checking",
                _ => "Working",
            });
        }
    }
}
