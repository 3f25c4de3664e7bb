//! Finds a project's headers by name, as Xcode's header maps do.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::installed::Asked;
use crate::paths::{folded, folded_name};

/// Apple's and GNUstep's frameworks. A project's `Foundation.h` is not `<Foundation/Foundation.h>`.
const SYSTEM_FRAMEWORKS: &str = "Accelerate Accounts AddressBook AddressBookUI AppKit ApplicationServices \
    AssetsLibrary AudioToolbox AudioUnit AVFoundation AVKit Carbon CFNetwork CloudKit Cocoa CommonCrypto \
    Contacts CoreAudio CoreBluetooth CoreData CoreFoundation CoreGraphics CoreImage CoreLocation \
    CoreMedia CoreMotion CoreServices CoreTelephony CoreText CoreVideo EventKit Foundation GameKit GLKit \
    GNUstepBase GNUstepGUI ImageIO IOKit JavaScriptCore MapKit MediaPlayer MessageUI Metal \
    MobileCoreServices OpenAL OpenGL OpenGLES Photos QTKit Quartz QuartzCore QuickLook QuickTime \
    SceneKit Security SenTestingKit Social SpriteKit StoreKit SystemConfiguration Twitter UIKit WebKit \
    XCTest";

/// Folders of the C library and the kernel, whose names are too common to be a hint.
const SYSTEM_FOLDERS: &str = "arpa bits dispatch libkern linux mach mach-o machine malloc net netinet \
    netinet6 objc os sys";

/// Headers of the C library that share a name with a likely class, but for its case.
const C_HEADERS: &str = "assert.h complex.h ctype.h dirent.h errno.h error.h fcntl.h float.h glob.h \
    limits.h locale.h math.h memory.h notify.h poll.h regex.h search.h semaphore.h signal.h string.h \
    strings.h syslog.h time.h util.h";

/// Every header of a project, by file name.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct HeaderMap {
    by_name: BTreeMap<String, Vec<PathBuf>>,
    /// Nothing for a build, which takes the headers that its flags find.
    pub(crate) asked: Option<Asked>,
}

impl HeaderMap {
    /// Search folders through which a compiler that has no such map finds the same headers.
    pub fn folders(&self) -> Vec<PathBuf> {
        let headers = self.by_name.values().flatten();
        let folders: BTreeSet<&Path> =
            headers.flat_map(|header| header.ancestors().skip(1).take(2)).collect();
        folders.into_iter().map(Path::to_owned).collect()
    }

    pub fn headers(&self) -> impl Iterator<Item = &Path> {
        self.by_name.values().flatten().map(PathBuf::as_path)
    }

    pub fn new(headers: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut by_name: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
        for header in headers {
            if let Some(name) = header.file_name() {
                by_name.entry(folded(&name.to_string_lossy())).or_default().push(header);
            }
        }
        Self { by_name, asked: None }
    }

    /// The headers that have the file name of `path`.
    pub(crate) fn namesakes(&self, path: &Path) -> &[PathBuf] {
        self.by_name.get(&folded_name(path)).map_or(&[], Vec::as_slice)
    }

    /// The header that `spelling` most likely means in a file of the folder `from`.
    ///
    /// The best one ends in the most components of the spelling, then lies under a folder that the
    /// spelling names, then has the same letter case, and then is the nearest.
    pub fn find(&self, spelling: &str, from: &Path) -> Option<&Path> {
        let mut parts = spelling.rsplit(['/', '\\']).filter(|part| !matches!(*part, "" | "." | ".."));
        let name = parts.next()?;
        let candidates = self.by_name.get(&folded(name))?;
        let folders: Vec<&str> = parts.collect();
        let ranked = candidates.iter().filter_map(|path| {
            let likeness = Likeness::of(path, name, &folders);
            let shared = path.iter().zip(from).take_while(|(a, b)| a == b).count();
            let rank = (likeness, shared, Reverse(path.iter().count()), Reverse(path.as_path()));
            likeness.is_credible(spelling, name, &folders).then_some(rank)
        });
        ranked.max().map(|(.., Reverse(path))| path)
    }
}

/// Whether `spelling` names a header of the system, even if the project has one like it.
pub(crate) fn is_of_the_system(spelling: &str) -> bool {
    spelling.split_once('/').is_some_and(|(top, _)| is_system_library(top))
}

pub(crate) fn is_system_library(folder: &str) -> bool {
    SYSTEM_FRAMEWORKS.split(' ').chain(SYSTEM_FOLDERS.split(' ')).any(|name| name == folder)
}

/// How well a path fits a spelling. The fields are in order of weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    trailing_folders: usize,
    under_named_folder: bool,
    same_case: bool,
}

impl Likeness {
    /// `folders` runs from the innermost outwards.
    fn of(path: &Path, name: &str, folders: &[&str]) -> Self {
        let above = || path.iter().rev().skip(1).map(|part| part.to_string_lossy());
        // `A/B.h` is also how `A.framework/Versions/1/Headers/B.h` is spelled.
        let is_in_framework = matches!(folders, [folder] if above().any(|part| part.strip_suffix(".framework") == Some(folder)));
        let trailing = above().zip(folders).take_while(|(part, folder)| part.eq_ignore_ascii_case(folder));
        Self {
            trailing_folders: trailing.count().max(is_in_framework.into()),
            under_named_folder: folders.iter().any(|folder| above().any(|p| p.eq_ignore_ascii_case(folder))),
            same_case: path.file_name().is_some_and(|own| own == name),
        }
    }

    fn is_credible(self, spelling: &str, name: &str, folders: &[&str]) -> bool {
        let lists = |table: &str, word: &str| table.split(' ').any(|entry| entry == word);
        match folders.last() {
            None => self.same_case || !lists(C_HEADERS, name),
            // A relative path that has gone stale still means a header of the project.
            Some(_) if spelling.starts_with('.') => true,
            Some(top) if lists(SYSTEM_FOLDERS, top) || lists(SYSTEM_FRAMEWORKS, top) => {
                self.trailing_folders == folders.len() && self.same_case
            }
            // Xcode spells a target's header `Product/Name.h` wherever it lies. A folder in lower
            // case is more likely that of a C library, as in `libxml/parser.h`.
            Some(top) => {
                self.trailing_folders > 0
                    || self.under_named_folder
                    || self.same_case && top.contains(char::is_uppercase)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(headers: &[&str], spelling: &str, expected: Option<&str>) {
        let map = HeaderMap::new(headers.iter().map(PathBuf::from));
        assert_eq!(map.find(spelling, Path::new("/p/app")), expected.map(Path::new));
    }

    #[test]
    fn folders_outrank_case_which_outranks_nearness() {
        check(&["/p/app/A.h", "/p/Kit/a.h"], "Kit/A.h", Some("/p/Kit/a.h"));
        check(&["/p/app/A.h", "/p/Kit/Headers/A.h"], "Kit/A.h", Some("/p/Kit/Headers/A.h"));
        check(&["/p/app/a.h", "/p/lib/A.h"], "A.h", Some("/p/lib/A.h"));
        check(&["/p/lib/A.h", "/p/app/x/y/A.h", "/p/app/x/A.h"], "A.h", Some("/p/app/x/A.h"));
        check(&["/p/lib/Thing.h"], "thing.h", Some("/p/lib/Thing.h"));
    }

    #[test]
    fn a_product_name_needs_no_folder() {
        check(&["/p/Classes/Kit.h"], "Kit/Kit.h", Some("/p/Classes/Kit.h"));
        check(&["/p/Classes/Kit.h"], "../old/Kit.h", Some("/p/Classes/Kit.h"));
    }

    #[test]
    fn system_headers_are_not_mistaken() {
        check(&["/p/app/string.h"], "sys/string.h", None);
        check(&["/p/app/String.h"], "string.h", None);
        check(&["/p/app/parser.h"], "libxml/parser.h", None);
        check(&["/p/Foundation/x/Foundation.h"], "Foundation/Foundation.h", None);
        check(&["/p/compat/sys/queue.h"], "sys/queue.h", Some("/p/compat/sys/queue.h"));
        let vendored = "/p/XCTest.framework/Headers/XCTest.h";
        check(&[vendored], "XCTest/XCTest.h", Some(vendored));
        check(&["/p/app/A.h"], "", None);
    }
}
