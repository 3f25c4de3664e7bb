//! Going to things, finding them and renaming them.

use serde_json::json;

use crate::editor::Editor;

const FILES: [(&str, &str); 4] = [
    (
        "Shape.h",
        "#import <Foundation/Foundation.h>
@protocol Movable
- (void)moveX:(int)x y:(int)y;
@end
@interface Shape : NSObject <Movable>
@property int size;
- (void)draw;
@end
#define NUDGE(shape) [shape moveX:1 y:1]
",
    ),
    (
        "Shape.m",
        "#import \"Shape.h\"
@implementation Shape
- (void)moveX:(int)x y:(int)y { _size = x + y; }
- (void)draw { [self setSize:self.size + [self size]]; }
- (NSString *)description { return nil; }
@end
",
    ),
    (
        "Ring.m",
        "#import \"Shape.h\"
@interface Ring : Shape
@end
@implementation Ring
- (void)moveX:(int)x y:(int)y { [super moveX:x y:y]; }
@end
static int count;
SEL use(Ring *ring) { NUDGE(ring); count++; return @selector(moveX:y:); }
",
    ),
    (
        "Pen.m",
        "#import <Foundation/Foundation.h>
@interface Pen : NSObject
@property int size;
- (void)draw;
@end
static int count;
void sketch(Pen *pen, id any) { pen.size = count; [any draw]; }
",
    ),
];

#[test]
fn definitions_declarations_and_implementations() {
    let mut editor = Editor::new(&FILES);
    for (method, place, expected) in [
        ("definition", "super moveX:x |y:", &["Shape.m:3"][..]),
        ("declaration", "super mov|eX", &["Shape.h:3"]),
        ("implementation", "super mov|eX", &["Ring.m:5", "Shape.m:3"]),
        ("definition", ": Sh|ape", &["Shape.m:2"]),
        ("declaration", ": Sh|ape", &["Shape.h:5"]),
        ("implementation", ": Sh|ape", &["Ring.m:4", "Shape.m:2"]),
        ("definition", "NUD|GE", &["Shape.h:9"]),
        ("definition", "NUDGE(ri|ng", &["Ring.m:8"]),
        ("references", "cou|nt++", &["Ring.m:7", "Ring.m:8"]),
        (
            "references",
            "@selector(mo|veX",
            &["Ring.m:5", "Ring.m:5", "Ring.m:8", "Shape.h:3", "Shape.h:9", "Shape.m:3"],
        ),
    ] {
        assert_eq!(editor.places(method, "Ring.m", place), expected, "{method} {place}");
    }
    assert_eq!(editor.places("definition", "Shape.m", "_si|ze"), ["Shape.h:6"]);
    assert!(editor.places("definition", "Pen.m", "NSOb|ject")[0].starts_with("NSObject.h"));
}

/// Renaming must equal these replacements in these files, and change no other.
fn check_rename(name: &str, place: &str, new: &str, files: &[&str], replacements: &[(&str, &str)]) {
    let mut editor = Editor::new(&FILES);
    let edit = editor.try_at("rename", name, place, json!({ "newName": new })).unwrap();
    editor.apply(&edit);
    for (file, text) in FILES {
        let own = replacements.iter().filter(|_| files.contains(&file));
        assert_eq!(editor.text(file), own.fold(text.to_owned(), |text, (old, new)| text.replace(old, new)));
    }
}

#[test]
fn every_part_of_a_selector_is_renamed_in_overrides_protocols_and_macros() {
    let files = ["Shape.h", "Shape.m", "Ring.m"];
    check_rename(
        "Shape.m",
        ")x |y:",
        "shift:up:",
        &files,
        &[("moveX:", "shift:"), (" y:", " up:"), (":y:", ":up:")],
    );
}

#[test]
fn a_property_is_renamed_with_its_accessors_and_ivar() {
    for place in ["self.si|ze", "[self si|ze"] {
        check_rename(
            "Shape.m",
            place,
            "area",
            &["Shape.h", "Shape.m"],
            &[("size", "area"), ("Size", "Area")],
        );
    }
}

#[test]
fn locals_statics_and_classes_are_renamed_within_their_reach() {
    check_rename("Pen.m", "pe|n.size", "quill", &["Pen.m"], &[("pen", "quill")]);
    check_rename("Pen.m", "= cou|nt", "total", &["Pen.m"], &[("count", "total")]);
    check_rename("Ring.m", "use(Ri|ng", "Band", &["Ring.m"], &[("Ring", "Band")]);
}

#[test]
fn a_rename_that_would_break_the_program_is_refused() {
    let mut editor = Editor::new(&FILES);
    for (place, new, cause) in [
        ("descr|iption", "summary", "a system header declares it"),
        (")dr|aw", "paint", "Pen.m:7 may mean another class's method"),
        ("mov|eX", "move:", "does not have the same parts"),
        ("self.si|ze", "newSize", "another method family"),
        ("self.si|ze", "draw", "is in use"),
        ("setS|ize", "resize:", "the property `size`"),
        ("_si|ze", "_area", "takes its name from a property"),
        ("= |x", "y", "is in use"),
        ("= |x", "int", "not a valid name"),
        ("NSStr|ing", "Text", "a system header declares it"),
    ] {
        let error = editor.try_at("rename", "Shape.m", place, json!({ "newName": new })).unwrap_err();
        assert!(error["message"].as_str().unwrap().contains(cause), "{place}: {error}");
    }
}

#[test]
fn an_ivar_follows_a_private_property_into_a_subclass() {
    let mut editor = Editor::new(&[
        (
            "A.m",
            "#import \"Z.h\"\n@interface A : Z\n@end\n@implementation A\n- (int)get { return _n; }\n@end\n",
        ),
        ("Z.h", "@interface Z { int _n; }\n@end\n"),
        (
            "Z.m",
            "#import \"Z.h\"\n@interface Z ()\n@property int n;\n@end\n@implementation Z\n@synthesize n = _n;\n@end\n",
        ),
    ]);
    assert_eq!(editor.places("references", "Z.m", "int |n;"), ["A.m:5", "Z.h:1", "Z.m:3", "Z.m:6", "Z.m:6"]);
}
