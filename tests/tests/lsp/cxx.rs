//! Objective-C++ in the editor.

use serde_json::json;

use crate::editor::Editor;

const FILES: [(&str, &str); 3] = [
    (
        "Shape.h",
        "#import <Foundation/Foundation.h>
@interface Shape : NSObject
- (int)area;
- (int)sides;
@end
#ifdef __cplusplus
#include <vector>
namespace scene { class Layer { std::vector<Shape *> shapes; public: int total() const; }; }
#endif
",
    ),
    (
        "Shape.m",
        "#import \"Shape.h\"\n@implementation Shape\n- (int)area { return 1; }\n- (int)sides { return 3; }\n@end\n",
    ),
    (
        "Layer.mm",
        "#import \"Shape.h\"
int scene::Layer::total() const {
    int sum = 0;
    for (auto shape : this->shapes) sum += [shape area];
    return sum;
}
template <class... T> int sides(T... all) { return ([all sides] + ...); }
",
    ),
];

#[test]
fn cxx_draws_no_error_and_objective_c_in_it_is_checked() {
    let mut editor = Editor::new(&FILES);
    assert_eq!(editor.problems("Layer.mm"), [""; 0]);
    assert_eq!(editor.problems("Shape.h"), [""; 0]);
    editor.replace("Layer.mm", "[shape area]", "[shape aera]");
    assert_eq!(editor.problems("Layer.mm"), ["unknown-selector aera"]);
}

#[test]
fn a_name_is_followed_into_cxx_and_renamed_only_where_all_of_it_was_read() {
    let mut editor = Editor::new(&FILES);
    assert_eq!(editor.places("definition", "Layer.mm", "shape ar|ea"), ["Shape.m:3"]);
    assert_eq!(editor.places("definition", "Layer.mm", "this->sha|pes"), ["Shape.h:8"]);
    let refusal = editor.try_at("rename", "Shape.m", ")si|des", json!({ "newName": "edges" })).unwrap_err();
    assert!(refusal["message"].as_str().unwrap().contains("Layer.mm:7"), "{refusal}");
    let edit = editor.try_at("rename", "Shape.m", ")ar|ea", json!({ "newName": "size" })).unwrap();
    editor.apply(&edit);
    assert_eq!(editor.text("Layer.mm"), FILES[2].1.replace("area", "size"));
}
