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

#[test]
fn pointers_to_objects_are_cast_through_void() {
    assert_has("int f(id x) { [[x copy] release]; return *(char *)&x; }", "*(char *)(void *)&x");
    let filled = "void draw(NSString **names);\nvoid f(id x) { NSString *names[] = { [[x copy] autorelease] }; draw(names); }";
    assert_has(filled, "draw((__autoreleasing NSString **)(void *)names)");
    assert_has("void f(id **rows) { [[**rows copy] release]; }", "void f(__unsafe_unretained id **rows)");
    assert_has(
        "void f(id out[]) { out[0] = [[NSObject new] autorelease]; }",
        "void f(__autoreleasing id out[])",
    );
}

#[test]
fn an_array_that_a_call_may_fill_is_not_passed_as_if_it_held_no_counts() {
    check_manual(
        "void fill(id *all);\nvoid f(id x) { id all[2]; [[x copy] release];\nfill(all); // here\n}",
        "writeback",
    );
}

#[test]
fn overrides_agree_on_what_a_parameter_points_to() {
    let text = converted(
        "@interface A : NSObject\n- (void)find:(id *)best;\n@end\n@interface B : A\n@end\n\
         @implementation A\n- (void)find:(id *)best { NSLog(@\"%@\", best[0]); }\n@end\n\
         @implementation B\n- (void)find:(id *)best { *best = [[A new] autorelease]; }\n@end\n",
    );
    assert_eq!(text.matches("find:(id *)best").count(), 3, "{text}");
}

#[test]
fn methods_that_classes_include_are_converted_in_their_own_file() {
    let methods = "- (void)add { id one = [NSObject new]; NSLog(@\"%@\", one); [one release]; }\n";
    for name in ["Shared.h", "Shared.m"] {
        let class = |class: &str| {
            format!(
                "{IMPORT}@interface {class} : NSObject\n@end\n@implementation {class}\n#include \"{name}\"\n@end\n"
            )
        };
        let run = run(&[(name, methods), ("A.m", &class("A")), ("B.m", &class("B"))]);
        run.assert_no_errors();
        assert_eq!(run.text(name), methods.replace("[one release]; ", ""));
    }
}

#[test]
fn a_missing_sdk_still_says_which_platform_it_is_for() {
    let source = "#if defined(__IPHONE_OS_VERSION_MAX_ALLOWED)\nvoid f(id x)\n#elif __MAC_OS_X_VERSION_MAX_ALLOWED >= __MAC_10_6\nvoid g(id x)\n#endif\n{ NSLog(@\"%@\", [[x copy] autorelease]); }\n";
    assert_has(source, "NSLog(@\"%@\", [x copy]);");
}

#[test]
fn no_bridge_goes_onto_a_type_of_opengl() {
    assert_has(
        "#import <OpenGL/gl.h>\nvoid f(id x) { GLchar *log = (GLchar *)malloc(8); free(log); [[x copy] release]; }",
        "(GLchar *)malloc(8); free(log);",
    );
}

#[test]
fn the_counts_of_a_plain_queue_are_hidden_from_newer_systems() {
    let source = format!(
        "{IMPORT}void f(dispatch_queue_t q) {{\n    [[NSObject new] release];\n    if (q) dispatch_release(q); // last\n}}\n"
    );
    let run = run_with(&[("a.m", &source)], &["-target", "x86_64-apple-macos10.7"], &Options::default());
    assert!(
        run.text("a.m")
            .ends_with("#if !OS_OBJECT_USE_OBJC\n    if (q) dispatch_release(q); // last\n#endif\n}\n")
    );
}

#[test]
fn clang_is_left_nothing_new_to_warn_of() {
    assert_has(
        "void f(id x) { id held = [x copy]; NSLog(@\"a\"); [held release]; }",
        "__attribute__((objc_precise_lifetime)) id held",
    );
    assert_has(
        "id f(void) { return [[[NSString alloc] initWithString:@\"a\"] autorelease]; }",
        "return @\"a\";",
    );
}

#[test]
fn a_pool_that_a_macro_renews_is_pushed_and_popped() {
    let source = "#import <GNUstepBase/GNUstep.h>\nvoid work(void);\nvoid f(int again) { CREATE_AUTORELEASE_POOL(arp); work(); if (again) { RECREATE_AUTORELEASE_POOL(arp); } work(); RELEASE(arp); }";
    assert_has(source, "{ if (arp) objc_autoreleasePoolPop(arp); arp = objc_autoreleasePoolPush(); }");
}

#[test]
fn unknown_macros_may_make_the_head_of_a_function() {
    assert_has(
        "static pascal OSErr handle(id x) { [[x copy] release]; return 0; }",
        "{ [x copy]; return 0; }",
    );
    assert_has(
        "#import <init.h>\nCONSTRUCTOR_P(Kit, 127) { [[NSObject new] release]; }",
        "CONSTRUCTOR_P(Kit, 127) { [NSObject new]; }",
    );
    assert_has(
        "#import <windows.h>\nstatic WINAPI DWORD run(id x) { return [[[x copy] autorelease] hash]; }",
        "return [[x copy] hash];",
    );
}

#[test]
fn a_number_is_no_object_by_the_method_of_another_class() {
    assert_has(
        "#import \"Made.h\"\nid f(Made *made) { return [[[made.map objectForKey:7] retain] autorelease]; }",
        "return [made.map objectForKey:7];",
    );
}

#[test]
fn a_performed_result_that_is_cast_to_a_number_is_not_retained() {
    assert_has(
        "long f(id x, SEL test) { [[x copy] release]; return (long)[x performSelector:test]; }",
        "(long)(__bridge void *)[x performSelector:test]",
    );
}

#[test]
fn a_weak_of_the_collector_is_unretained_where_arc_has_none() {
    let source = format!(
        "{IMPORT}@interface A : NSObject {{ __weak A *parent; }}\n@property (assign) __weak A *parent;\n@end\n@implementation A\n@synthesize parent;\n- (void)dealloc {{ [super dealloc]; }}\n@end\n"
    );
    let run = run_with(&[("a.m", &source)], &["-target", "x86_64-apple-macos10.6"], &Options::default());
    run.assert_no_errors();
    assert!(
        run.text("a.m")
            .contains("{ __unsafe_unretained A *parent; }\n@property (unsafe_unretained) A *parent;")
    );
}

#[test]
fn complex_numbers_need_no_header() {
    assert_has(
        "#include <complex.h>\nint f(id x) { [[x copy] release]; return sizeof(float complex); }",
        "[x copy]; return",
    );
}

#[test]
fn a_count_that_arc_would_lose_leaves_the_file_to_a_person() {
    check_manual("void drop(void *variable) {\n[*(id *)variable release]; // here\n}", "ambiguous-ownership");
    let each = "static id CreateOne(void) { return [NSObject new]; }\n\
        void f(void) { NSData *raw[] = { CreateOne() }; NSArray *all = [[NSArray alloc] initWithObjects:raw count:1];\n\
        [all makeObjectsPerformSelector:@selector(release)]; // here\n[all release]; }";
    check_manual(each, "banned-selector");
}

#[test]
fn a_pool_that_a_macro_hides_from_arc_gets_a_warning() {
    let source = "#import <GNUstepBase/GNUstep.h>\n@interface A : NSObject\n@end\n@implementation A\n- (void)dealloc { puts(\"gone\"); [super dealloc]; }\n@end\n\
        void f(void) { A *a = [A new];\nIF_NO_GC([a autorelease];)\nNSLog(@\"%@\", a); }\n";
    assert!(run(&[("a.m", source)]).found(Severity::Warning).contains(&("changed-lifetime", 8)));
}
