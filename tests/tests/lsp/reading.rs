//! Hover, inlay hints, symbols, semantic tokens and folding.

use serde_json::json;

use crate::editor::{Editor, list, offset, strings};

const SOURCE: &str = "\
#import <Foundation/Foundation.h>
#define LIMIT 3
/* Holds things,
   and gives them back. */
@interface Box : NSObject
/// Told when the box opens.
@property (weak) id delegate;
- (id)copyItem:(int)index error:(NSError **)error; // Never nil.
@end
void take(__attribute__((ns_consumed)) id object);
@implementation Box
- (id)copyItem:(int)index error:(NSError **)error {
    NSError *inner;
    __weak id seen = _delegate;
    take([self copyItem:LIMIT error:&inner]);
    return [seen description];
}
@end
";

fn editor() -> Editor {
    Editor::new(&[("a.m", SOURCE)])
}

#[test]
fn hover_explains_ownership() {
    let mut editor = editor();
    for (place, facts) in [
        ("&in|ner", &["NSError *inner", "`__strong`, inferred, as no qualifier is written"][..]),
        ("[se|en", &["`__weak`, as written"]),
        ("**)err|or {", &["`__autoreleasing`, inferred for an out-parameter"]),
        ("_dele|gate", &["`__weak`, from the property `delegate`", "Told when the box opens."]),
        ("LIMIT err|or:", &["- (id)copyItem:(int)index error:", "**Family** `copy`", "+1", "Never nil."]),
        ("descr|iption", &["+0"]),
        ("    ta|ke(", &["**Consumes** argument 1"]),
        (":LIM|IT", &["#define LIMIT 3"]),
        ("@implementation B|ox", &["@interface Box : NSObject", "Holds things,\nand gives them back."]),
    ] {
        let text = editor.at("hover", "a.m", place)["contents"]["value"].take();
        assert!(facts.iter().all(|fact| text.as_str().unwrap().contains(fact)), "{place}: {text}");
    }
}

#[test]
fn hover_in_mrc_gives_the_migrators_evidence() {
    let header = "#import <Foundation/Foundation.h>\n@interface A : NSObject {\n  id owner;\n}\n@end\n";
    let source = "#import \"A.h\"\n@implementation A\n- (void)adopt:(id)x { owner = x; }\n- (void)dealloc { [super dealloc]; }\n@end\n";
    let mut editor = Editor::new(&[("A.h", header), ("A.m", source)]);
    let explained = (0..200).find_map(|_| {
        let text = editor.at("hover", "A.m", "ow|ner")["contents"]["value"].to_string();
        std::thread::sleep(std::time::Duration::from_millis(500));
        text.contains("Converting to ARC").then_some(text)
    });
    let text = explained.unwrap();
    assert!(text.contains("is manual") && text.contains("weak") && text.contains("A.m:3"), "{text}");
}

#[test]
fn inlay_hints_show_qualifiers_and_transfers() {
    let mut text = SOURCE.to_owned();
    for hint in list(&editor().at("inlayHint", "a.m", "")).iter().rev() {
        text.insert_str(offset(SOURCE, &hint["position"]), &format!("<{}>", hint["label"].as_str().unwrap()));
    }
    let changed: Vec<&str> = text.lines().filter(|line| !SOURCE.contains(line)).collect();
    let expected = [
        "- (id)copyItem:(int)index error:(<__autoreleasing>NSError **)error; // Never nil.",
        "- (id)copyItem:(int)index error:(<__autoreleasing>NSError **)error {",
        "    NSError *<__strong>inner;",
        "    take(<consumed>[self copyItem:LIMIT error:<writeback>&inner]<+1>);",
    ];
    assert_eq!(changed, expected);
}

#[test]
fn symbols_outline_a_file_and_are_found_in_the_project() {
    let mut editor = editor();
    let found = editor.client.request("workspace/symbol", json!({ "query": "cpyitem" }));
    assert_eq!(strings(&found, "containerName"), ["Box", "Box"]);
    let outline = editor.at("documentSymbol", "a.m", "");
    assert_eq!(strings(&outline, "name"), ["Box", "take", "Box"]);
    assert_eq!(strings(&outline[0]["children"], "name"), ["delegate", "-copyItem:error:"]);
    assert!(editor.spelling("a.m", &outline[2]["children"][0]["range"]).ends_with("description];\n}"));
}

#[test]
fn semantic_tokens_name_kinds_and_weakness() {
    let data = list(&editor().at("semanticTokens/full", "a.m", "")["data"]);
    let (mut line, mut column, mut words) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        let [down, across, length, kind, modifiers] =
            [0, 1, 2, 3, 4].map(|index| token[index].as_u64().unwrap() as usize);
        (line, column) = (line + down, if down == 0 { column + across } else { across });
        words.extend(
            (13..15)
                .contains(&line)
                .then(|| (&SOURCE.lines().nth(line).unwrap()[column..column + length], kind, modifiers)),
        );
    }
    let expected = [
        ("seen", 10, 0b1011),
        ("_delegate", 6, 0b1000),
        ("take", 8, 0),
        ("copyItem", 7, 0),
        ("LIMIT", 0, 0),
        ("error", 7, 0),
        ("inner", 10, 0),
    ];
    assert_eq!(words, expected);
}

#[test]
fn comments_containers_and_bodies_fold() {
    let ranges = list(&editor().at("foldingRange", "a.m", ""));
    let lines: Vec<String> =
        ranges.iter().map(|range| format!("{}-{}", range["startLine"], range["endLine"])).collect();
    assert_eq!(lines, ["2-3", "4-7", "10-16", "11-15"]);
}
