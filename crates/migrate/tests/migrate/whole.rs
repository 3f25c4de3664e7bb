//! What would leave a file, or all that import a header, to a person.

use objc_arc_frontend::diagnostics::Severity;
use objc_arc_migrate::{Options, Status};

use crate::support::{IMPORT, check, check_manual, run, run_with};

const MAC: &[&str] = &["-target", "x86_64-apple-macos11"];
const IMPORTER: &str = "#import \"Rack.h\"\nvoid use(void) { [[Rack new] release]; }\n";

/// The converted text of a file for a Mac, with no SDK.
fn converted(source: &str) -> String {
    let run = run_with(&[("a.m", &format!("{IMPORT}{source}"))], MAC, &Options::default());
    run.assert_no_errors();
    run.text("a.m")
}

#[track_caller]
fn assert_has(source: &str, piece: &str) {
    let text = converted(source);
    assert!(text.contains(piece), "no `{piece}` in:\n{text}");
}

#[test]
fn a_result_that_points_to_objects_says_what_they_are_for_every_importer() {
    let header = format!(
        "{IMPORT}@interface Rack : NSObject {{ id slots[2]; }}\n- (id *)slots;\n- (id *)elsewhere;\n@end\n"
    );
    let own = "#import \"Rack.h\"\n@implementation Rack\n- (id *)slots { return slots; }\n- (void)fill { slots[0] = [Rack new]; }\n- (void)dealloc { [slots[0] release]; [super dealloc]; }\n@end\n";
    let run = run(&[("Rack.h", &header), ("Rack.m", own), ("a.m", IMPORTER)]);
    run.assert_no_errors();
    let header = run.text("Rack.h");
    assert!(header.contains("__unsafe_unretained id slots[2];"), "{header}");
    assert!(header.contains("- (__unsafe_unretained id *)slots"), "{header}");
    assert!(header.contains("- (__unsafe_unretained id *)elsewhere;"), "{header}");
}

#[test]
fn a_file_that_a_header_holds_back_says_by_which_line() {
    let header = format!(
        "{IMPORT}@interface Rack : NSObject\n@end\nstatic inline BOOL isShared(id each) {{ return [each retainCount] > 1; }}\n"
    );
    let run = run(&[("Rack.h", &header), ("a.m", IMPORTER)]);
    assert_eq!(run.status("a.m"), Status::Manual);
    assert_eq!(run.found(Severity::Error), [("retain-count", 4), ("held-back", 1)]);
    assert!(
        run.migration.diagnostics.iter().any(|each| each.message == "this file is held back by Rack.h:4")
    );
}

#[test]
fn a_count_in_the_argument_of_an_unknown_macro_is_converted() {
    check(
        "#import <Checks.h>\nvoid f(void) {\n    NOTE([[NSObject new] autorelease])\n    [NSObject class];\n}\n",
        "#import <Checks.h>\nvoid f(void) {\n    NOTE([NSObject new])\n    [NSObject class];\n}\n",
    );
}

#[test]
fn the_macros_of_a_test_framework_take_objects_as_objects() {
    let test = "#import <XCTest/XCTest.h>\n@interface T : XCTestCase\n@end\n@implementation T\n- (void)test:(CFStringRef)name {\nXCTAssertNotNil((id)name);\nXCTAssertEqualObjects([[NSObject new] autorelease], nil, @\"%d\", 1);\nXCTAssertThrows([self fail]);\n}\n@end\n";
    assert_has(test, "XCTAssertNotNil((__bridge id)name);\nXCTAssertEqualObjects([NSObject new], nil,");
}

#[test]
fn no_bridge_is_guessed_onto_a_pointer_of_a_c_library() {
    let source = "#include <libpurple/account.h>\n#include <jsapi.h>\nvoid keep(void *);\nvoid f(PurpleAccount *a, JSContext *b, FSRef *c, FMDatabase *d) { keep(a); keep(b); keep(c); keep(d); [[NSObject new] release]; }\n";
    assert_has(source, "keep(a); keep(b); keep(c); keep((__bridge void *)d);");
}

#[test]
fn the_context_of_a_system_struct_is_bridged() {
    assert_has(
        "#include <sys/event.h>\nvoid f(struct kevent *event, id own) { event->udata = own; [[NSObject new] release]; }\n",
        "= (__bridge void *)own;",
    );
}

#[test]
fn xpc_objects_are_managed() {
    assert!(
        !converted(
            "void f(void) { xpc_object_t each = xpc_null_create(); send(each); xpc_release(each); }\n"
        )
        .contains("xpc_release")
    );
}

#[test]
fn properties_get_no_attribute_that_clang_refuses() {
    let class = |members: &str| {
        format!(
            "@interface A : NSObject {{ Class kind, other; }}\n{members}\n@end\n@implementation A\n@synthesize kind, other;\n- (void)dealloc {{ [super dealloc]; }}\n@end\n"
        )
    };
    assert_has(
        &class(
            "@property (retain) Class kind;\n@property Class other;\n@property (assign, nonnull) id table;",
        ),
        "@property (assign) Class kind;\n@property (assign) Class other;\n@property (unsafe_unretained, nonnull) id table;",
    );
}

#[test]
fn a_dealloc_that_goes_takes_its_declaration_along() {
    assert!(!converted("@interface A : NSObject\n- (void)dealloc;\n@end\n@implementation A\n- (void)dealloc { [super dealloc]; }\n@end\n").contains("dealloc"));
}

#[test]
fn an_error_that_is_passed_on_to_core_foundation_keeps_its_count() {
    let source = "BOOL reach(CFErrorRef *);\nBOOL f(NSError **error) {\n    BOOL found = reach((CFErrorRef *)error);\n    if (!found && error) [*error autorelease];\n    return found;\n}\n";
    assert_has(
        source,
        "NSError *newError = (__bridge_transfer NSError *)errorRef;\n    if (error && newError) *error = newError;",
    );
}

#[test]
fn a_project_for_gnustep_gets_casts_and_no_function_of_core_foundation() {
    let run = run(&[
        ("a.m", &format!("{IMPORT}void f(id each) {{ [each retain]; }}\n")),
        ("b.m", "#if defined(GNUSTEP)\n#endif\n"),
    ]);
    assert!(run.text("a.m").contains("__bridge_retained"), "{}", run.text("a.m"));
}

#[test]
fn a_count_that_decides_something_is_left_to_a_person() {
    check_manual(
        "void f(id each) {\nif ([each retainCount] > 1) // here\n[each description];\n}\n",
        "retain-count",
    );
}

#[test]
fn a_pool_is_no_token_while_a_file_that_stays_uses_it() {
    let header = format!("{IMPORT}extern NSAutoreleasePool *shared;\n");
    let own = "#import \"Pool.h\"\nNSAutoreleasePool *shared;\nvoid begin(void) { shared = [NSAutoreleasePool new]; }\n";
    let user = "#import \"Pool.h\"\nint end(id each) { [shared drain]; return [each retainCount] > 1; }\n";
    let run = run(&[("Pool.h", &header), ("a.m", own), ("b.m", user)]);
    assert_eq!((run.status("a.m"), run.text("Pool.h")), (Status::Manual, header));
}
