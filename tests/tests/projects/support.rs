//! Sources and helpers that the tests of this suite share.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use objc_arc_tests::{Run, TempProject, repository};

pub(crate) const MRC: &str = "\
#import <Foundation/Foundation.h>

void greet(void) {
    NSObject *object = [[NSObject alloc] init];
    NSLog(@\"%@\", object);
    [object release];
}
";

/// No conversion keeps the meaning of a retain count.
pub(crate) const MANUAL: &str = "\
#import <Foundation/Foundation.h>

unsigned long owners(id object) { return [object retainCount]; }
";

/// Valid in both modes. As MRC it borrows, and as ARC it owns.
pub(crate) const SILENT: &str = "\
#import <Foundation/Foundation.h>

@interface Watcher : NSObject {
    id delegate;
}
@end

@implementation Watcher
- (void)setDelegate:(id)object { delegate = object; }
@end
";

/// ARC would leak `object` when the exception passes.
pub(crate) const THROWING: &str = "\
#import <Foundation/Foundation.h>

static void work(id problem) {
    NSObject *object = [[[NSObject alloc] init] autorelease];
    NSLog(@\"%@\", object);
    @throw problem;
}

void attempt(id problem) {
    @try { work(problem); } @catch (id caught) {}
}
";

pub(crate) fn arc() -> String {
    MRC.replace("    [object release];\n", "")
}

/// A program whose output shows when each object goes. `App/Count.m` needs a person.
pub(crate) fn family() -> TempProject {
    TempProject::copy_of(&repository("tests/cases/projects/family"))
}

pub(crate) const FAMILY: [&str; 5] =
    ["App/Count.m", "App/main.m", "Model/Child.m", "Model/Holder.m", "Model/Parent.m"];
pub(crate) const FAMILY_OUTPUT: &str = "held, by 1\nthe parent goes\ndropped\n";

/// The words of `line` are the arguments.
#[track_caller]
pub(crate) fn run(project: &TempProject, line: &str, status: i32) -> Run {
    project.run(&line.split(' ').collect::<Vec<_>>()).expect_status(status)
}

/// A source that passes `check` only if each condition holds.
pub(crate) fn requiring(conditions: &[&str]) -> String {
    conditions.iter().map(|condition| format!("#if !({condition})\n#error {condition}\n#endif\n")).collect()
}

/// Every file under `folder`, hidden or not, with its content.
pub(crate) fn snapshot(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type().unwrap().is_dir() {
            files.extend(
                snapshot(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
            );
        } else {
            files.insert(name, fs::read(entry.path()).unwrap_or_default());
        }
    }
    files
}

/// A snapshot without the journal of `--undo`.
pub(crate) fn contents(project: &TempProject) -> BTreeMap<String, Vec<u8>> {
    let mut files = snapshot(project.root());
    files.retain(|name, _| !name.starts_with(".objc-arc/undo/"));
    files
}
