//! Guesses which prefix header a source is compiled with, from where the two lie.
//!
//! A prefix header serves its own folder. When that folder is only one part of a target, such as
//! `Headers`, or holds no source, the header serves the folder above. A source takes the header that
//! serves the nearest folder around it, and looks no further than its own Xcode project.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::scan::{Entry, Kind};

const PARTS_OF_A_TARGET: &[&str] = &[
    "classes",
    "headers",
    "include",
    "other sources",
    "source",
    "sources",
    "src",
    "support",
    "supporting files",
];

pub(crate) struct PrefixHeaders<'a> {
    by_folder: HashMap<&'a Path, Vec<&'a Path>>,
    project_folders: HashSet<&'a Path>,
}

impl<'a> PrefixHeaders<'a> {
    pub(crate) fn new(entries: &[&'a Entry]) -> Self {
        let of_kind = |kind: Kind| entries.iter().filter(move |entry| entry.kind == kind);
        let sources = entries.iter().filter(|entry| entry.kind.is_source());
        let with_sources: HashSet<&Path> = sources.flat_map(|entry| entry.path.ancestors()).collect();
        let project_folders: HashSet<&Path> =
            of_kind(Kind::XcodeProject).filter_map(|entry| entry.path.parent()).collect();
        let mut by_folder: HashMap<&Path, Vec<&Path>> = HashMap::new();
        for header in of_kind(Kind::PrefixHeader) {
            let Some(folder) = header.found_at.parent() else { continue };
            by_folder.entry(folder).or_default().push(&header.path);
            let serves_above =
                PARTS_OF_A_TARGET.contains(&name_of(folder).as_str()) || !with_sources.contains(folder);
            if let Some(above) = folder.parent().filter(|_| serves_above && !project_folders.contains(folder))
            {
                by_folder.entry(above).or_default().push(&header.path);
            }
        }
        Self { by_folder, project_folders }
    }

    pub(crate) fn of(&self, source: &Path) -> Option<&'a Path> {
        for folder in source.ancestors().skip(1) {
            if let Some(headers) = self.by_folder.get(folder) {
                let is_test = |path: &Path| {
                    path.strip_prefix(folder).is_ok_and(|rest| rest.to_string_lossy().contains("Test"))
                };
                // The main target has the plainest name: `Kit` rather than `Kit-iOS`.
                let rank = |header: &&'a Path| {
                    let is_elsewhere = header.parent() != Some(folder);
                    (is_test(header) != is_test(source), is_elsewhere, name_of(header).len(), *header)
                };
                return headers.iter().copied().min_by_key(rank);
            }
            if self.project_folders.contains(folder) {
                break;
            }
        }
        None
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
