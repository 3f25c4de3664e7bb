//! Decisions that span files, above all where some stay MRC.

use objc_arc_frontend::diagnostics::Severity;
use objc_arc_migrate::{Options, Status};

use crate::support::{IMPORT, run, run_with};

/// Makes a file one that must stay MRC.
const STUCK: &str = "int stuck(id o) { return [o retainCount]; }\n";

#[test]
fn a_file_with_no_sign_of_its_mode_follows_the_project() {
    let header = format!("{IMPORT}@interface A : NSObject {{ id delegate; }}\n@end\n");
    let silent = "#import \"a.h\"\n@implementation A\n- (void)use:(id)d { delegate = d; }\n@end\n";
    let (mrc, arc) = (
        format!("{IMPORT}id f(id o) {{ return [[o copy] autorelease]; }}\n"),
        format!("{IMPORT}__weak id g;\n"),
    );
    assert!(
        run(&[("a.h", &header), ("a.m", silent), ("b.m", &mrc)]).text("a.h").contains("__weak id delegate")
    );
    assert_eq!(run(&[("a.h", &header), ("a.m", silent), ("b.m", &mrc), ("c.m", &arc)]).text("a.h"), header);
}

#[test]
fn a_converted_file_is_not_mistaken_for_mrc_later() {
    let source = format!(
        "{IMPORT}@interface A : NSObject {{ id item; }}\n@end\n@implementation A\n- (void)keep:(id)i {{ [item release]; item = [i retain]; }}\n@end\n"
    );
    let run = run(&[("a.m", &source), ("b.m", &format!("{IMPORT}{STUCK}"))]);
    assert!(run.text("a.m").contains("{ __strong id item; }"));
}

#[test]
fn a_shared_macro_is_rewritten_where_that_suits_every_user() {
    let header = format!(
        "{IMPORT}#define CLEAR(p) {{ [p release]; p = nil; }}\n#define TWIN(o) [[o copy] autorelease]\n"
    );
    let user =
        "#import \"m.h\"\nstatic id cache;\nid f(id o) { CLEAR(cache); cache = [o copy]; return TWIN(o); }\n";
    let alone = run(&[("m.h", &header), ("a.m", user)]);
    assert_eq!(
        alone.text("m.h"),
        format!("{IMPORT}#define CLEAR(p) {{ (p) = nil; }}\n#define TWIN(o) [o copy]\n")
    );
    assert_eq!(alone.text("a.m"), user);

    let shared = run(&[("m.h", &header), ("a.m", user), ("b.m", &format!("{user}{STUCK}"))]);
    let both = "#if __has_feature(objc_arc)\n#define TWIN(o) [o copy]\n#else\n#define TWIN(o) [[o copy] autorelease]\n#endif\n";
    assert_eq!(shared.text("m.h"), format!("{IMPORT}#define CLEAR(p) {{ [p release]; p = nil; }}\n{both}"));
    assert_eq!(shared.text("a.m"), user.replace("CLEAR(cache);", "cache = nil;"));
}

#[test]
fn one_use_of_a_macro_does_not_change_it_for_the_others() {
    let source = format!(
        "{IMPORT}#define STOP(t) {{ [t invalidate]; t = nil; }}\n#define DROP(x) {{ NSLog(@\"\"); [x release]; }}\n@interface A : NSObject {{ NSTimer *timer; }}\n@end\n@implementation A\n- (void)start {{ timer = [NSTimer new]; }}\n- (void)dealloc {{ STOP(timer); [super dealloc]; }}\n"
    );
    assert!(run(&[("a.m", &format!("{source}@end\n"))]).text("a.m").contains("[t invalidate]; t = nil; }"));
    let torn = run(&[(
        "a.m",
        &format!("{source}- (void)a {{ DROP(timer); }}\n- (void)b {{ id x = [A new]; DROP(x); }}\n@end\n"),
    )]);
    let text = torn.text("a.m");
    assert!(
        text.contains("#define DROP(x) { NSLog(@\"\"); x = nil; }\n#define DROP_2(x) { NSLog(@\"\"); }\n"),
        "{text}"
    );
    assert!(text.contains("{ DROP(timer); }") && text.contains("DROP_2(x); }"), "{text}");
}

#[test]
fn callers_that_stay_mrc_keep_their_contract() {
    let header = format!("{IMPORT}@interface A : NSObject\n- (id)build;\n- (void)take:(id)thing;\n@end\n");
    let class = "#import \"a.h\"\n@implementation A\n- (id)build { return [A new]; }\n- (void)take:(id)thing { [thing release]; }\n@end\n";
    let caller = format!("#import \"a.h\"\nvoid f(A *a) {{ [a take:[a build]]; }}\n{STUCK}");
    let run = run(&[("a.h", &header), ("a.m", class), ("b.m", &caller)]);
    assert!(run.text("a.h").contains("- (id)build __attribute__((ns_returns_retained));\n- (void)take:(id)__attribute__((ns_consumed)) thing;"));
    assert_eq!([run.status("a.m"), run.status("b.m")], [Status::Converted, Status::Manual]);
}

#[test]
fn an_ivar_that_mrc_code_uses_is_never_weak_or_released_twice() {
    let header = format!("{IMPORT}@interface A : NSObject {{ id seen; id kept; }}\n@end\n");
    let base = "#import \"a.h\"\n@implementation A\n- (void)use:(id)o { seen = o; kept = [o copy]; }\n- (void)dealloc { [super dealloc]; }\n@end\n";
    let subclass = |body: &str| {
        format!(
            "#import \"a.h\"\n@interface B : A\n@end\n@implementation B\n- (void)b {{ {body} }}\n@end\n{STUCK}"
        )
    };
    assert!(
        run(&[("a.h", &header), ("a.m", base), ("b.m", &subclass("[seen self];"))])
            .text("a.h")
            .contains("__unsafe_unretained id seen")
    );
    let tied = run(&[("a.h", &header), ("a.m", base), ("b.m", &subclass("[kept release];"))]);
    assert!(tied.text("a.h").contains("__unsafe_unretained id kept"));
    assert!(tied.text("a.m").contains("kept = (__bridge id)CFBridgingRetain([o copy])"));
}

#[test]
fn a_forward_declared_class_is_imported() {
    let header = format!("{IMPORT}@interface B : NSObject\n- (id)name;\n@end\n");
    let user = format!("{IMPORT}@class B;\nid f(B *b) {{ return [[[b name] copy] autorelease]; }}\n");
    let run = run(&[
        ("b.h", &header),
        ("b.m", "#import \"b.h\"\n@implementation B\n- (id)name { return nil; }\n@end\n"),
        ("a.m", &user),
    ]);
    assert_eq!(
        run.text("a.m"),
        format!("{IMPORT}#import \"b.h\"\n@class B;\nid f(B *b) {{ return [[b name] copy]; }}\n")
    );
}

#[test]
fn missing_headers_are_reported_once_and_guesses_that_matter_too() {
    let source = "#import <UIKit/UIKit.h>\n#import <CoreText/CoreText.h>\nid f(void) { return [(id)CTFontCreateWithName(0, 0, 0) autorelease]; }\nvoid g(CTFontRef font) { NSLog(@\"%@\", (id)font); id x = (id)CTFontCopyName(font); [x release]; }\n";
    let run = run(&[("a.m", source), ("b.m", source)]);
    assert_eq!(run.migration.diagnostics.iter().filter(|each| each.code == "missing-header").count(), 1);
    assert_eq!(run.found(Severity::Warning), [("guessed-type", 4), ("guessed-type", 4)]);
    assert!(
        run.text("a.m").contains("(__bridge id)font); __attribute__((objc_precise_lifetime)) id x = CFBridgingRelease(CTFontCopyName(font)); }")
    );
}

#[test]
fn partial_converts_the_rest_and_marks_each_site() {
    let mut options = Options::default();
    options.partial = true;
    let run = run_with(
        &[("a.m", &format!("{IMPORT}id f(id o) {{ return [[o copy] autorelease]; }}\n{STUCK}"))],
        &[],
        &options,
    );
    let mark = "// FIXME(objc-arc): `retainCount` has no meaning under ARC\n";
    assert_eq!(
        (run.status("a.m"), run.text("a.m")),
        (Status::Manual, format!("{IMPORT}id f(id o) {{ return [o copy]; }}\n{mark}{STUCK}"))
    );
}

#[test]
fn what_is_no_source_file_is_skipped_and_the_rest_goes_on() {
    let deep = format!(
        "{IMPORT}id f(id o) {{ return {}[o autorelease]{}; }}\n",
        "(".repeat(5_000),
        ")".repeat(5_000)
    );
    let run = run(&[
        ("a.m", "\0\0\0\u{1}\0\0"),
        ("b.m", &deep),
        ("c.m", &format!("{IMPORT}id f(id o) {{ return [[o copy] autorelease]; }}\n")),
    ]);
    assert_eq!(
        ["a.m", "b.m", "c.m"].map(|name| run.status(name)),
        [Status::Skipped, Status::Manual, Status::Converted]
    );
    assert_eq!(run.found(Severity::Error), [("unreadable-file", 1), ("limit-exceeded", 2)]);
}

#[test]
fn a_file_that_compiles_without_the_prefix_header_still_does() {
    let root = "@interface Root\n- (id)retain;\n- (id)autorelease;\n@end\n";
    let source =
        "#import \"root.h\"\nid f(Root *r) { beep(); [r extra]; return [[r retain] autorelease]; }\n";
    let run = run(&[
        ("root.h", root),
        ("extra.h", "void beep(void);\n@interface Root (Extra)\n- (void)extra;\n@end\n"),
        ("prefix.pch", "#import \"root.h\"\n#import \"extra.h\"\n"),
        ("a.m", source),
    ]);
    assert_eq!(
        run.text("a.m"),
        "#import \"root.h\"\n#import \"extra.h\"\nid f(Root *r) { beep(); [r extra]; return r; }\n"
    );
}

#[test]
fn an_inline_function_that_mrc_compiles_keeps_an_ivar_from_being_weak() {
    let header = format!(
        "{IMPORT}@interface A : NSObject {{ @public A *next; }}\n@end\nstatic inline void link(A *a, A *b) {{ a->next = b; }}\n"
    );
    let source = "#import \"a.h\"\n@implementation A\n- (id)twin { return [[A new] autorelease]; }\n@end\n";
    let run = run(&[("a.h", &header), ("a.m", source), ("b.m", &format!("#import \"a.h\"\n{STUCK}"))]);
    assert_eq!(run.status("a.m"), Status::Converted);
    assert!(run.text("a.h").contains("__unsafe_unretained A *next"));
}

#[test]
fn a_class_is_available_before_the_interface_that_withdraws_it() {
    let header = "@class Old;\nstruct state { __unsafe_unretained Old *old; };\n#if __has_feature(objc_arc)\n__attribute__((unavailable))\n#endif\n@interface Old\n@end\n";
    let source = format!("{IMPORT}#import \"old.h\"\nid f(id o) {{ return [[o copy] autorelease]; }}\n");
    assert_eq!(run(&[("old.h", header), ("a.m", &source)]).status("a.m"), Status::Converted);
}

#[test]
fn an_import_that_would_not_be_found_holds_its_file_back() {
    let run = run(&[
        ("root.h", "@interface Root\n- (id)retain;\n- (id)autorelease;\n@end\n"),
        ("b.h", "#import \"root.h\"\n#import <Absent/Absent.h>\n@interface B : Root\n- (void)extra;\n@end\n"),
        ("b.m", "#import \"b.h\"\n"),
        (
            "a.m",
            "#import \"root.h\"\n@class B;\nid f(B *b, Root *r) { [b extra]; return [[r retain] autorelease]; }\n",
        ),
    ]);
    assert_eq!(run.status("a.m"), Status::Manual);
}

#[test]
fn the_two_ends_of_a_posted_count_keep_it_whichever_converts() {
    let header = format!("{IMPORT}@interface Inbox : NSObject\n- (void)take:(NSString *)text;\n@end\n");
    let receiver = "#import \"i.h\"\n@implementation Inbox\n- (void)take:(NSString *)text { NSLog(@\"%@\", text); [text release]; }\n@end\n";
    let sender = "#import \"i.h\"\nvoid post(Inbox *inbox, NSString *text) { [inbox performSelector:@selector(take:) withObject:[text retain] afterDelay:1]; }\n";
    for (at_receiver, at_sender) in [("", ""), (STUCK, ""), ("", STUCK)] {
        let run = run(&[
            ("i.h", &header),
            ("i.m", &format!("{receiver}{at_receiver}")),
            ("s.m", &format!("{sender}{at_sender}")),
        ]);
        assert_eq!(
            run.text("i.m").contains("CFBridgingRelease((__bridge CFTypeRef)text)"),
            at_receiver.is_empty()
        );
        assert_eq!(run.text("s.m").contains("CFBridgingRetain(text)"), at_sender.is_empty());
    }
}

#[test]
fn a_header_that_leads_to_a_missing_one_is_not_imported() {
    let root = "@interface Root\n- (id)name;\n- (id)retain;\n- (id)autorelease;\n@end\n";
    let header = "#import \"root.h\"\n#import <Absent/Absent.h>\n@interface B : Root\n@end\n";
    let user = "#import \"root.h\"\n@class B;\nid name(B *b) { return [[[b name] retain] autorelease]; }\n";
    let run = run(&[("root.h", root), ("b.h", header), ("b.m", "#import \"b.h\"\n"), ("a.m", user)]);
    assert_eq!(run.text("a.m"), user.replace("[[[b name] retain] autorelease]", "[(id)b name]"));
}

/// Migrates a class and its user twice, with one of them held back each time.
fn each_stuck(header: &str, class: &str, user: &str) -> [crate::support::Run; 2] {
    let header = format!("{IMPORT}{header}");
    let source = |text: &str, stuck: &str| format!("#import \"a.h\"\n{text}{stuck}");
    [(STUCK, ""), ("", STUCK)].map(|(first, second)| {
        run(&[("a.h", &header), ("a.m", &source(class, first)), ("user.m", &source(user, second))])
    })
}

#[test]
fn a_count_that_a_caller_leaves_for_an_ivar_is_kept_whichever_end_converts() {
    let dealloc = "- (void)dealloc { [_item release]; [super dealloc]; }\n@end\n";
    for (header, methods, call) in [
        ("@property (assign) id item;\n", "", "a.item = [NSObject new]"),
        (
            "{ id _item; }\n- (void)adopt:(id)item;\n",
            "- (void)adopt:(id)item { _item = item; }\n",
            "[a adopt:[NSObject new]]",
        ),
    ] {
        let [class_stuck, user_stuck] = each_stuck(
            &format!("@interface A : NSObject\n{header}@end\n"),
            &format!("@implementation A\n{methods}{dealloc}"),
            &format!("void f(void) {{ A *a = [A new]; {call}; [a release]; }}\n"),
        );
        let text = class_stuck.text("a.h") + &class_stuck.text("user.m");
        assert!(text.contains("CFBridgingRetain([NSObject new])") || text.contains("ns_consumed"), "{text}");
        let text = user_stuck.text("a.h") + &user_stuck.text("a.m");
        assert!(
            text.contains("unsafe_unretained") && text.contains("CFBridgingRelease(")
                || text.contains("ns_consumed"),
            "{text}"
        );
    }
}

#[test]
fn a_block_that_returns_a_count_keeps_it_whichever_end_converts() {
    let runs = each_stuck(
        "void use(id (^make)(void));\n",
        "void use(id (^make)(void)) { [make() release]; }\n",
        "void f(id o) { use(^{ return [o retain]; }); }\n",
    );
    assert!(runs[0].text("user.m").contains("CFBridgingRetain(o)"));
    assert!(runs[1].text("a.m").contains("CFBridgingRelease((__bridge CFTypeRef)make())"));
}

#[test]
fn a_string_that_mrc_code_assigns_without_a_retain_does_not_become_strong() {
    let [_, user_stuck] = each_stuck(
        "@interface A : NSObject { @public NSString *name; }\n@end\n",
        "@implementation A\n- (id)name { return [[name retain] autorelease]; }\n@end\n",
        "void f(A *a, NSString *name) { a->name = name; }\n",
    );
    assert!(user_stuck.text("a.h").contains("__unsafe_unretained NSString *name"));
}

#[test]
fn each_file_that_a_caught_exception_passes_through_asks_for_the_flag() {
    let header = format!("{IMPORT}void fail(id reason);\n");
    let thrower = "#import \"a.h\"\nvoid fail(id reason) { @throw [[reason retain] autorelease]; }\n";
    let catcher =
        "#import \"a.h\"\nvoid f(id o) { @try { fail([[o retain] autorelease]); } @catch (id e) {} }\n";
    let other = format!("{IMPORT}id g(id o) {{ return [[o copy] autorelease]; }}\n");
    let run = run(&[("a.h", &header), ("a.m", thrower), ("b.m", catcher), ("c.m", &other)]);
    let asking = run.migration.files.iter().filter(|file| file.needs_arc_exceptions);
    assert_eq!(asking.map(|file| file.path.file_name().unwrap()).collect::<Vec<_>>(), ["a.m", "b.m"]);
}

#[test]
fn an_initializer_keeps_the_count_of_self_that_a_helper_gives_up() {
    for helper in ["discard", "fail"] {
        let [helper_stuck, user_stuck] = each_stuck(
            "@interface A : NSObject\n- (void)discard;\n- (void)fail;\n@end\n",
            "@implementation A\n- (void)discard { [self release]; }\n- (void)fail { [self discard]; }\n@end\n",
            &format!(
                "@implementation A (Making)\n- (id)initWithSize:(int)size {{\n    self = [self init];\n    \
                 if (size < 0) {{ [self {helper}]; return nil; }}\n    return self;\n}}\n@end\n"
            ),
        );
        let (user, class) = (helper_stuck.text("user.m"), user_stuck.text("a.m") + &user_stuck.text("a.h"));
        assert!(
            user.contains("CFBridgingRetain(") || helper_stuck.text("a.h").contains("ns_consumes_self"),
            "{user}"
        );
        assert!(class.contains("CFBridgingRelease(") || class.contains("ns_consumes_self"), "{class}");
    }
}
