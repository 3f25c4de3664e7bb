//! Code behind `#if`.

use objc_arc_frontend::diagnostics::Severity;
use objc_arc_migrate::Status;

use crate::support::{IMPORT, check, run};

#[test]
fn every_branch_is_converted() {
    let source = |phone: &str, mac: &str, dead: &str| {
        format!(
            "id f(id o) {{\n#if TARGET_OS_IPHONE\n#ifdef DEBUG\n  return {phone};\n#endif\n#elif MAC\n  return {mac};\n#endif\n#if 0\n  return {dead};\n#endif\n  return nil;\n}}\n"
        )
    };
    let (old, new) = ("[[o copy] autorelease]", "[o copy]");
    check(&source(old, old, old), &source(new, new, new));
}

#[test]
fn a_header_changes_configuration_with_its_file() {
    let header = format!("{IMPORT}@interface A : NSObject {{\n#ifdef EXTRA\n  id extra;\n#endif\n}}\n@end\n");
    let source = "#import \"a.h\"\n@implementation A\n- (void)stop {\n#ifdef EXTRA\n  [extra release];\n#endif\n}\n- (void)dealloc {\n#ifdef EXTRA\n  [extra release];\n#endif\n  [super dealloc];\n}\n- (id)twin { return [[A new] autorelease]; }\n@end\n";
    let run = run(&[("a.h", &header), ("a.m", source)]);
    assert_eq!(
        run.text("a.m"),
        "#import \"a.h\"\n@implementation A\n- (void)stop {\n#ifdef EXTRA\n  extra = nil;\n#endif\n}\n- (id)twin { return [A new]; }\n@end\n"
    );
}

#[test]
fn dead_code_holds_nothing_back() {
    let source = format!(
        "{IMPORT}id f(id o) {{\n#if 0\n  [o retainCount];\n#endif\n#if 0\n  some notes: [o release] here?\n#endif\n  return [[o copy] autorelease];\n}}\n"
    );
    let run = run(&[("a.m", &source)]);
    assert_eq!(run.text("a.m"), source.replace("[[o copy] autorelease]", "[o copy]"));
    assert_eq!(run.found(Severity::Warning), [("unconverted-branch", 6)]);
}

#[test]
fn dual_mode_code_is_left_alone() {
    let source = format!(
        "{IMPORT}#if __has_feature(objc_arc)\n#define POOLED(x) (x)\n#else\n#define POOLED(x) [(x) autorelease]\n#endif\nid f(id o) {{\n  id c = [o copy];\n#if !__has_feature(objc_arc)\n  [[c retain] release];\n#endif\n  return POOLED(c);\n}}\n"
    );
    assert_eq!(run(&[("a.m", &source)]).status("a.m"), Status::Unchanged);
    let mixed = format!("{source}id g(id o) {{ return [[o copy] autorelease]; }}\n");
    assert_eq!(run(&[("a.m", &mixed)]).text("a.m"), mixed.replace("[[o copy] autorelease]", "[o copy]"));
}

#[test]
fn a_fallback_for_other_compilers_is_no_configuration() {
    let source = format!(
        "{IMPORT}#ifndef __has_feature\n#define __has_feature(x) 0\n#endif\n#if __has_feature(objc_arc)\n#define POOLED(x) (x)\n#else\n#define POOLED(x) [(x) autorelease]\n#endif\nid f(id o) {{ return POOLED([o copy]); }}\nid g(id o) {{ return [[o copy] autorelease]; }}\n"
    );
    assert_eq!(run(&[("a.m", &source)]).text("a.m"), source.replace("[[o copy] autorelease]", "[o copy]"));
}
