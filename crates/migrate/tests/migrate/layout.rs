//! The result keeps the file's own style.

use crate::support::{IMPORT, check, run};

#[test]
fn pools_are_indented_as_the_file_is() {
    let pool = |step: &str| {
        format!(
            "void f(void) {{\n{step}NSAutoreleasePool *p = [NSAutoreleasePool new];\n\n{step}f(); // why\n#if 1\n{step}f();\n#endif\n\n{step}[p release];\n}}\n"
        )
    };
    let block = |step: &str| {
        format!(
            "void f(void) {{\n{step}@autoreleasepool {{\n{step}{step}f(); // why\n#if 1\n{step}{step}f();\n#endif\n{step}}}\n}}\n"
        )
    };
    ["\t", "  ", "    "].iter().for_each(|step| check(&pool(step), &block(step)));
}

#[test]
fn line_endings_stay() {
    let before = format!(
        "{IMPORT}void f(id o) {{\n  NSAutoreleasePool *p = [NSAutoreleasePool new];\n  id c = [o copy];\n  f(c);\n  [c release];\n  [p drain];\n}}"
    );
    let after =
        format!("{IMPORT}void f(id o) {{\n  @autoreleasepool {{\n    id c = [o copy];\n    f(c);\n  }}\n}}");
    for ending in ["\r\n", "\r"] {
        assert_eq!(run(&[("a.m", &before.replace('\n', ending))]).text("a.m"), after.replace('\n', ending));
    }
}

#[test]
fn removed_lines_leave_no_doubled_blank_and_lose_no_comment() {
    check(
        "void f(id o) {\n  id c = [o copy];\n\n  f(c);\n\n  [c release]; // done with it\n\n  id d = [o copy];\n  f(d);\n\n  [d release];\n\n  f(o);\n}\n",
        "void f(id o) {\n  id c = [o copy];\n\n  f(c);\n\n  // done with it\n\n  id d = [o copy];\n  f(d);\n\n  f(o);\n}\n",
    );
}

#[test]
fn aligned_colons_stay_aligned() {
    check(
        "id f(void) {\n  return [[[NSData alloc] initWithBytes:0\n                                 length:0] autorelease];\n}\n",
        "id f(void) {\n  return [[NSData alloc] initWithBytes:0\n                                length:0];\n}\n",
    );
}

#[test]
fn an_emptied_finally_goes_with_its_try() {
    check(
        "void f(void) {\n  NSAutoreleasePool *p = [NSAutoreleasePool new];\n  @try {\n    f();\n  }\n  @finally {\n    [p drain];\n  }\n}\n",
        "void f(void) {\n  @autoreleasepool {\n    f();\n  }\n}\n",
    );
}

#[test]
fn a_pool_that_a_loop_renews_becomes_one_for_each_pass() {
    check(
        "void f(int n) {\n  NSAutoreleasePool *p = [NSAutoreleasePool new];\n  while (n--) {\n    f(0);\n    if (n % 10 == 0) {\n      [p drain];\n      p = [NSAutoreleasePool new];\n    }\n  }\n  [p drain];\n}\n",
        "void f(int n) {\n  @autoreleasepool {\n    while (n--) {\n      @autoreleasepool {\n        f(0);\n      }\n    }\n  }\n}\n",
    );
}

#[test]
fn a_macro_that_loses_its_last_line_still_ends() {
    check(
        "#define SHOW(o) id c = [o copy]; \\\n  NSLog(@\"%@\", c); \\\n  [c release];\nvoid f(id o) { SHOW(o) }\n",
        "#define SHOW(o) id c = [o copy]; \\\n  NSLog(@\"%@\", c);\nvoid f(id o) { SHOW(o) }\n",
    );
}
