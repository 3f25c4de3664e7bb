//! Migrates any text. No file meets an internal error, and one that is left to a person is not changed.

#![no_main]

use objc_arc_fuzz::Input;
use objc_arc_migrate::{Options, Status, migrate};
use objc_arc_project::{Project, Source};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let input = Input::new(data);
    let (mut project, mut options) = (Project::default(), Options::default());
    project.sources.push(Source { path: input.source.clone(), flags: input.flags });
    project.headers.push(input.source.with_file_name("a.h"));
    options.unsaved = input.files;
    let migration = migrate(&project, &options, &|_| {});
    assert!(migration.diagnostics.iter().all(|each| each.code != "internal-error"));
    assert!(migration.files.iter().all(|file| file.status != Status::Manual || file.change.is_none()));
});
