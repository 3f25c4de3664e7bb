//! That incremental analysis is right, and that it is incremental. The features are tested over stdio.

use std::sync::{Arc, Mutex};

use objc_arc_frontend::{Database, STACK_SIZE};
use objc_arc_project::CompileFlags;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::*;

use crate::features::navigation::{self, Goal};
use crate::features::{
    actions, completion, diagnostics, folding, hints, hover, rename, signature, symbols, tokens,
};
use crate::workspace::Workspace;

const FILES: [(&str, &str); 3] = [
    (
        "A.h",
        "#define LIMIT 3\n@interface Root\n+ (id)new;\n- (void)release;\n@end\n@interface A : Root { id held; }\n/// é😀\n\
         @property (copy) void (^done)(void);\n- (id)copyAt:(int)i or:(id *)other;\n@end\n\
         static inline int twice(int n) { return 2 * n; }\n",
    ),
    (
        "A.m",
        "#import \"A.h\"\n@implementation A\n- (id)copyAt:(int)i or:(id *)other {\r\n  self.done = ^{ held = 0; };\r\n  return held;\n}\n\
         - (void *)raw { return [self copyAt:twice(LIMIT) or:0]; }\n@end\n",
    ),
    ("B.m", "#import \"A.h\"\nvoid use(void) { A *a = [A new]; [a copyAt:LIMIT or:0]; [a release]; }\n"),
];
const PIECES: [&str; 22] = [
    "",
    "\n",
    "\r",
    "😀",
    "{",
    "}",
    "[",
    "]",
    "(",
    ";",
    "/*",
    "\"",
    "@end\n",
    "@interface ",
    "self.",
    "__weak ",
    "held",
    "[held release];",
    "\n#if 0\n",
    "\n#endif\n",
    "\n#define held twice\n",
    "\ntypedef int a;\n",
];

struct Project(TempDir);

impl Project {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        FILES.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn uri(&self, file: usize) -> Url {
        Url::from_file_path(self.0.path().join(FILES[file].0)).unwrap()
    }

    fn open(&self, db: Database, texts: &[String]) -> Workspace {
        let mut workspace = Workspace::new(CompileFlags::default());
        workspace.roots = vec![self.0.path().to_owned()];
        assert!(workspace.rediscover().is_empty());
        workspace.db = db;
        for (file, text) in texts.iter().enumerate() {
            workspace.open(self.uri(file), 0, text.as_str());
        }
        workspace
    }

    fn replace(&self, workspace: &mut Workspace, file: usize, bytes: std::ops::Range<usize>, text: &str) {
        let range = Some(workspace.view(&self.uri(file)).unwrap().lines.range(bytes));
        let change = TextDocumentContentChangeEvent { range, range_length: None, text: text.into() };
        workspace.change(&VersionedTextDocumentIdentifier::new(self.uri(file), 0), vec![change]).unwrap();
    }

    /// What every feature says about a file, and about one place in it.
    fn answers(&self, workspace: &mut Workspace, file: usize, place: Index) -> Value {
        let view = workspace.view(&self.uri(file)).unwrap();
        let whole = view.lines.range(0..view.lines.text.len());
        let position = view.lines.position(place.index(view.lines.text.len() + 1));
        let offset = view.lines.offset(position);
        let goals = [Goal::Declaration, Goal::Definition, Goal::Implementations, Goal::Mentions];
        let read = json!([
            *view.lines.text,
            diagnostics::of_file(&view),
            actions::list(&view, whole, None),
            hints::within(&view, whole),
            tokens::of_file(&view),
            symbols::of_file(&view),
            folding::ranges(&view.lines),
            hover::at(&view, offset),
            goals.map(|goal| navigation::find(&view, offset, goal)),
            rename::edit(&view, offset, "other"),
        ]);
        let at = TextDocumentPositionParams::new(TextDocumentIdentifier::new(self.uri(file)), position);
        json!([read, completion::at(workspace, &at), signature::at(workspace, &at)])
    }
}

fn originals() -> Vec<String> {
    FILES.iter().map(|(_, text)| (*text).to_owned()).collect()
}

#[test]
fn after_any_edits_the_answers_equal_those_of_a_fresh_analysis() {
    let run = || {
        let project = Project::new();
        let edit = (0..FILES.len(), any::<Index>(), 0..6_usize, select(&PIECES[..]), any::<Index>());
        let config =
            Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let outcome = TestRunner::new(config).run(&prop::collection::vec(edit, 1..6), |edits| {
            let mut texts = originals();
            let mut edited = project.open(Database::default(), &texts);
            for (file, start, length, piece, place) in edits {
                // No position lies inside a character, or between a CR and its LF.
                let text = &mut texts[file];
                let snap = |at: usize| {
                    let at = text.floor_char_boundary(at);
                    at - usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
                };
                let start = start.index(text.len() + 1);
                let bytes = snap(start)..snap(start + length);
                project.replace(&mut edited, file, bytes.clone(), piece);
                text.replace_range(bytes, piece);
                let mut fresh = project.open(Database::default(), &texts);
                for file in 0..FILES.len() {
                    prop_assert_eq!(
                        project.answers(&mut edited, file, place),
                        project.answers(&mut fresh, file, place)
                    );
                }
            }
            Ok(())
        });
        outcome.unwrap();
    };
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(run).unwrap().join().unwrap();
}

#[test]
fn an_edit_in_one_body_analyses_no_header_and_no_other_body() {
    let ran: Arc<Mutex<Vec<String>>> = Arc::default();
    let log = Arc::clone(&ran);
    let project = Project::new();
    let db = Database::with_listener(move |query| log.lock().unwrap().push(query.to_owned()));
    let mut workspace = project.open(db, &originals());
    let publish = |workspace: &Workspace| {
        [0, 1, 2].map(|file| diagnostics::of_file(&workspace.view(&project.uri(file)).unwrap()).len())
    };
    let [header, edited, other] = publish(&workspace);

    ran.lock().unwrap().clear();
    let at = FILES[1].1.find("return held").unwrap();
    project.replace(&mut workspace, 1, at..at, "oops;\n");
    assert_eq!(publish(&workspace), [header, edited + 1, other]);
    let mut ran = ran.lock().unwrap().clone();
    ran.sort();
    // The file is read again and its bodies are listed; then one body is typed and checked.
    assert_eq!(ran, ["bodies", "declarations", "infer", "lexed", "parse"]);
}
