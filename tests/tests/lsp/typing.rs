//! Completion and signature help, in code that does not parse yet.

use serde_json::Value;

use crate::editor::{Editor, strings};

const HEAD: &str = "\
#import <Foundation/Foundation.h>
struct Spot { int across, down; };
int clamp(int value, int limit);
@interface Map : NSObject { id tiles; }
@property int zoom;
+ (id)mapNamed:(NSString *)name;
- (void)moveX:(int)x y:(int)y;
- (void)moveHome;
@end
@implementation Map
- (void)moveHome {
    struct Spot spot;
    { int spent; }
    ";

fn ask(method: &str, typed: &str) -> Value {
    let text = format!("{HEAD}{}\n    int spare = 0;\n}}\n@end\n", typed.replace('|', ""));
    let mut editor = Editor::new(&[]);
    editor.open_with("a.m", &text);
    editor.at(method, "a.m", &format!("}}\n    {typed}"))
}

#[test]
fn completion_offers_what_fits_the_place() {
    for (typed, expected) in [
        ("[self mov|", &["moveHome", "moveX:y:"][..]),
        ("[self moveX:1 |", &["y:"]),
        ("[Map ma|]", &["mapNamed:"]),
        ("self.zo|", &["zoom"]),
        ("self->ti|", &["tiles"]),
        ("spot.|", &["across", "down"]),
        ("sp|", &["spot", "sprintf"]),
        ("_zo|", &["_zoom"]),
        ("[self moveX:clam|", &["clamp"]),
        ("[self relea|", &[]),
        ("@autor|", &["autoreleasepool"]),
    ] {
        assert_eq!(strings(&ask("completion", typed)["items"], "label"), expected, "{typed}");
    }
    assert_eq!(ask("completion", "[self moveX|")["items"][0]["textEdit"]["newText"], "moveX:${1:x} y:${2:y}");
    assert_eq!(ask("completion", "// self.|"), Value::Null);
}

#[test]
fn signature_help_follows_the_argument() {
    for (typed, label, index) in [
        ("clamp(1, |", "int clamp(int value, int limit)", 1),
        ("[self moveX:|", "- (void)moveX:(int)x y:(int)y", 0),
        ("[self moveX:clamp(1, 2) y:|];", "- (void)moveX:(int)x y:(int)y", 1),
        ("[self moveX:clamp(|) y:2];", "int clamp(int value, int limit)", 0),
    ] {
        let help = ask("signatureHelp", typed);
        assert_eq!(
            (help["signatures"][0]["label"].as_str(), help["activeParameter"].as_u64()),
            (Some(label), Some(index)),
            "{typed}"
        );
    }
}
