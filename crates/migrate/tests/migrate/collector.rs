//! What the garbage collector left behind.

use objc_arc_frontend::diagnostics::Severity;

use crate::support::{IMPORT, check, check_manual, run};

fn class(methods: &str) -> String {
    format!(
        "@interface A : NSObject {{ int file; }}\n@end\n@implementation A\n{methods}- (id)same {{ return [[self retain] autorelease]; }}\n@end\n"
    )
}

#[test]
fn a_finalize_that_does_more_than_dealloc_stays_and_is_reported() {
    let finalize = "- (void)finalize { close(file); [super finalize]; }\n";
    let run = run(&[("a.m", &format!("{IMPORT}{}", class(finalize)))]);
    assert_eq!(run.found(Severity::Warning), [("garbage-collection", 5)]);
    assert!(run.text("a.m").contains(finalize) && !run.text("a.m").contains("retain"));
}

#[test]
fn a_finalize_that_the_program_calls_stays() {
    for methods in [
        "- (void)finalize { close(file); }\n",
        "- (void)finalize { [super finalize]; }\n- (void)end { [self finalize]; }\n",
    ] {
        check(&class(methods), &class(methods).replace("[[self retain] autorelease]", "self"));
    }
}

#[test]
fn weak_goes_from_a_local_that_owns() {
    check(
        "void f(void) { __weak id x = [NSObject new]; __strong void *p = 0; NSLog(@\"%@ %p\", x, p); [x release]; }\n",
        "void f(void) { id x = [NSObject new]; void *p = 0; NSLog(@\"%@ %p\", x, p); }\n",
    );
}

#[test]
fn calls_of_the_collector_are_reported() {
    let source = format!(
        "{IMPORT}void f(id x) {{\n[[NSGarbageCollector defaultCollector] collectIfNeeded];\n[[x retain] release]; }}\n"
    );
    assert_eq!(run(&[("a.m", &source)]).found(Severity::Warning), [("garbage-collection", 3)]);
}

#[test]
fn code_for_the_collector_alone_shows_no_ownership() {
    check_manual(
        "@interface A : NSObject {\nid model; // here\n}\n@end\n@implementation A\n- (void)use:(id)given { model = given; }\n\
         - (id)text { return NSMakeCollectable(CFStringCreateCopy(NULL, CFSTR(\"a\"))); }\n@end\n",
        "ambiguous-ownership",
    );
}
