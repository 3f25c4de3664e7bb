//! Decisions that one file is enough for.

use objc_arc_frontend::diagnostics::Severity;

use crate::support::{IMPORT, check, check_body, check_kept, check_manual, run, run_with};

#[test]
fn a_release_clears_an_ivar_only_where_its_ownership_ends() {
    check_body("[owned release]; return nil;", "owned = nil; return nil;");
    check_body("[owned release]; owned = [given retain]; return nil;", "owned = given; return nil;");
    check_body(
        "[owned release]; if (flag) owned = [given copy]; return nil;",
        "owned = nil; if (flag) owned = [given copy]; return nil;",
    );
    check_body(
        "id old = owned; owned = [given retain]; [old release]; return nil;",
        "owned = given; return nil;",
    );
    check_body("if (owned) [owned release], owned = nil; return nil;", "owned = nil; return nil;");
    check_body(
        "[owned release]; [owned description]; return nil;",
        "[owned description]; owned = nil; return nil;",
    );
    check_body("return [owned autorelease];", "id released = owned; owned = nil; return released;");
}

#[test]
fn a_release_that_answers_an_alloc_leaves_the_ivar_alone() {
    check(
        "@interface A : NSObject { NSObject *label; }\n@end\n@implementation A\n\
         - (void)build:(NSMutableArray *)views { label = [NSObject new]; [views addObject:label]; [label release]; }\n@end\n",
        "@interface A : NSObject { NSObject *label; }\n@end\n@implementation A\n\
         - (void)build:(NSMutableArray *)views { label = [NSObject new]; [views addObject:label]; }\n@end\n",
    );
}

#[test]
fn operands_keep_their_effects_and_their_grouping() {
    check_body("[[[A alloc] init] release]; return nil;", "(void)[[A alloc] init]; return nil;");
    check_body(
        "return [[(flag ? given : self) retain] autorelease] == self ? nil : [[(given) retain] autorelease];",
        "return (flag ? given : self) == self ? nil : given;",
    );
    check_body(
        "id x = [given copy]; if ([self with:x flag:0]) [x release]; else [x release]; return nil;",
        "id x = [given copy]; [self with:x flag:0]; return nil;",
    );
    check_body(
        "id x = [given copy]; if (flag) goto end; [x self]; end: [x release];",
        "id x = [given copy]; if (flag) goto end; [x self]; end: ;",
    );
}

#[test]
fn a_count_that_crosses_on_some_paths_only_is_kept() {
    check(
        "int start(void *);\nvoid f(id task) { [task retain]; if (start(task)) [task release]; }\n",
        "int start(void *);\nvoid f(id task) { CFBridgingRetain(task); if (start((__bridge void *)task)) CFBridgingRelease((__bridge CFTypeRef)task); }\n",
    );
    check(
        "void g(void *context, int last) { id task = context; if (last) [task release]; }\n",
        "void g(void *context, int last) { id task = (__bridge id)context; if (last) CFBridgingRelease((__bridge CFTypeRef)task); }\n",
    );
}

#[test]
fn core_foundation_results_are_transferred_however_they_are_given_up() {
    let create = "CFStringCreateWithCString(NULL, \"a\", 0)";
    check(
        &format!("id f(void) {{ return [NSMakeCollectable({create}) autorelease]; }}\n"),
        &format!("id f(void) {{ return CFBridgingRelease({create}); }}\n"),
    );
    check(
        &format!("void f(void) {{ NSString *s = (NSString *){create}; [s length]; CFRelease(s); }}\n"),
        &format!("void f(void) {{ NSString *s = CFBridgingRelease({create}); [s length]; }}\n"),
    );
    check(
        "#import <Security/Security.h>\nid f(void) { NSData *data = nil; SecItemCopyMatching(0, (CFTypeRef *)&data); return [data autorelease]; }\n",
        "#import <Security/Security.h>\nid f(void) { NSData *data = nil; CFTypeRef dataRef = NULL; SecItemCopyMatching(0, &dataRef); data = (__bridge_transfer NSData *)dataRef; return data; }\n",
    );
}

#[test]
fn dispatch_objects_and_blocks() {
    check(
        "static void (^saved)(void);\nvoid f(void (^b)(void)) { dispatch_queue_t q = dispatch_queue_create(0, 0); dispatch_async(q, b); dispatch_release(q); Block_release(saved); saved = Block_copy(b); }\n",
        "static void (^saved)(void);\nvoid f(void (^b)(void)) { dispatch_queue_t q = dispatch_queue_create(0, 0); dispatch_async(q, b); saved = [b copy]; }\n",
    );
}

#[test]
fn an_imp_that_gives_no_object_is_not_retained() {
    check(
        "const char *f(id o, IMP imp) { imp(o, 0); [[o copy] release]; return (const char *)imp(o, 0); }\n",
        "const char *f(id o, IMP imp) { ((void (*)(id, SEL))imp)(o, 0); [o copy]; return (const char *)((const char * (*)(id, SEL))imp)(o, 0); }\n",
    );
}

#[test]
fn a_misnamed_initializer_joins_the_family() {
    check(
        "@interface A : NSObject\n- (id)initwithName:(id)n;\n@end\n@implementation A\n- (id)initwithName:(id)n { self = [super init]; return self; }\n@end\nid f(void) { return [[[A alloc] initwithName:0] autorelease]; }\n",
        "@interface A : NSObject\n- (id)initwithName:(id)n __attribute__((objc_method_family(init)));\n@end\n@implementation A\n- (id)initwithName:(id)n { self = [super init]; return self; }\n@end\nid f(void) { return [[A alloc] initwithName:0]; }\n",
    );
}

#[test]
fn helpers_that_manage_a_variable_take_a_strong_pointer() {
    check(
        "static void set(id *slot, id value) { [*slot release]; *slot = [value retain]; }\nstatic id kept;\nvoid f(id o) { set(&kept, [[o copy] autorelease]); }\n",
        "static void set(__strong id *slot, id value) { *slot = value; }\nstatic id kept;\nvoid f(id o) { set(&kept, [o copy]); }\n",
    );
}

#[test]
fn weak_gives_way_where_it_is_unavailable_or_read_too_late() {
    let source = |dealloc: &str| {
        format!(
            "{IMPORT}@interface A : NSObject {{ id parent; }}\n@end\n@implementation A\n- (void)join:(id)p {{ parent = p; }}\n- (void)dealloc {{ {dealloc}[super dealloc]; }}\n@end\n"
        )
    };
    assert!(run(&[("a.m", &source(""))]).text("a.m").contains("{ __weak id parent; }"));
    assert!(
        run(&[("a.m", &source("[parent description]; "))])
            .text("a.m")
            .contains("{ __unsafe_unretained id parent; }")
    );
    let old = run_with(&[("a.m", &source(""))], &["-target", "x86_64-apple-macos10.6"], &Default::default());
    assert!(old.text("a.m").contains("{ __unsafe_unretained id parent; }"));
    assert_eq!(old.found(Severity::Warning), [("unsafe-reference", 2)]);
}

#[test]
fn one_declarator_among_several_gets_its_own_qualifier() {
    let class = |ivars: &str, methods: &str| {
        format!(
            "@interface A : NSObject {{ {ivars} }}\n@end\n@implementation A\n- (void)a:(id)p {{ {methods} }}\n@end\n"
        )
    };
    check(
        &class("A *kept, *seen;", "kept = [p retain]; seen = p;"),
        &class("A *kept, *__weak seen;", "kept = p; seen = p;"),
    );
    check(
        &class("id kept, seen;", "kept = [p retain]; seen = p;"),
        &class("id kept; id __weak seen;", "kept = p; seen = p;"),
    );
}

#[test]
fn faults_of_the_original_are_reported() {
    let run = run(&[(
        "a.m",
        &format!(
            "{IMPORT}void f(void) {{\n[[NSMutableArray alloc] init];\nid twice = [[NSObject new] autorelease];\n[twice release];\n}}\n"
        ),
    )]);
    assert_eq!(run.found(Severity::Warning), [("mrc-leak", 3), ("mrc-over-release", 5)]);
}

#[test]
fn what_cannot_be_converted_is_explained_where_it_stands() {
    check_manual("int f(id o) {\nreturn [o retainCount]; // here\n}\n", "retain-count");
    check_manual("void f(id o) {\n[o dealloc]; // here\n}\n", "unbalanced-release");
    check_manual(
        "@interface A : NSObject { int n; }\n@end\n@implementation A\n- (id)retain { n++; return self; } // here\n@end\n",
        "memory-override",
    );
    check_manual(
        "void keep(id);\nvoid f(void) { NSAutoreleasePool *pool = [NSAutoreleasePool new];\nkeep(pool); // here\n}\n",
        "irregular-pool",
    );
    check_manual("void f(id o) { [[o copy] release];\nint x = ; // here\n}\n", "syntax");
    // This one only the check of the result finds, in a text that has lost lines.
    check_manual(
        "id f(id o, long n) {\n[o retain];\n[o release];\nreturn (id)n; // here\n}\n",
        "unbridged-conversion",
    );
}

#[test]
fn an_exception_does_not_make_a_lent_pointer_carry_a_count() {
    let source = |lend: &str, end: &str| {
        format!(
            "void risk(void *);\nvoid f(int n) {{\n  @try {{\n    id a = [NSObject new];\n    @try {{\n      while (n--) risk({lend});\n    }} @finally {{ {end} }}\n  }} @catch (id e) {{ risk(0); }}\n}}\n"
        )
    };
    check(&source("a", "[a release];"), &source("(__bridge void *)a", "a = nil;"));
}

#[test]
fn one_count_cannot_cross_many_times() {
    check_kept(
        "int start(void *);\nvoid f(id task, int n) { [task retain]; do start(task); while (n--); if (start(0)) [task release]; }\n",
        &["CFBridgingRetain(task); do start((__bridge void *)task);"],
    );
}

#[test]
fn a_pooled_arm_needs_no_keeper_if_the_choice_is_kept() {
    check(
        "static id current;\nid newPick(id given) { return [(given ? given : [[current retain] autorelease]) retain]; }\nvoid f(void) { [newPick(nil) release]; }\n",
        "static id current;\nid newPick(id given) { return given ? given : current; }\nvoid f(void) { newPick(nil); }\n",
    );
}

#[test]
fn an_array_that_is_only_passed_on_and_read_is_const() {
    let source = |qualifier: &str, result: &str| {
        format!(
            "static id first({qualifier}id *all) {{ return all[0]; }}\nstatic id head({qualifier}id *all) {{ return first(all); }}\nid f(id a) {{ id both[] = {{ a, a }}; return {result}; }}\n"
        )
    };
    check(&source("", "[[head(both) copy] autorelease]"), &source("const ", "[head(both) copy]"));
}

#[test]
fn a_choice_stays_grouped_whatever_is_taken_from_around_it() {
    let choices = ["flag ? given : self", "(flag ? given : self)"];
    let wrappers = [
        "[[@ retain] autorelease]",
        "[[@ autorelease] retain]",
        "[([@ autorelease]) retain]",
        "[([@ retain]) autorelease]",
    ];
    for (choice, wrapper) in choices.iter().flat_map(|choice| wrappers.map(|wrapper| (choice, wrapper))) {
        let value = wrapper.replace('@', choice);
        for (before, after) in [
            ("return @ == self;", "(flag ? given : self) == self"),
            ("use(@); return 0;", "*)(flag ? given : self)"),
        ] {
            let body = before.replace('@', &value);
            let source =
                format!("{IMPORT}void use(const void *);\nint f(id self, id given, int flag) {{ {body} }}\n");
            let converted = run(&[("a.m", &source)]).text("a.m").to_owned();
            assert!(converted.contains(after), "{body}\n{converted}");
        }
    }
}

#[test]
fn an_else_stays_with_its_if() {
    check_body(
        "if (flag) if (given) [self fill]; else [[given retain] release]; else [given self]; return nil;",
        "if (flag) if (given) [self fill]; else {} else [given self]; return nil;",
    );
    check_body(
        "if (flag) if (given) [[given retain] release]; else [self fill]; else [given self]; return nil;",
        "if (flag) if (given) {} else [self fill]; else [given self]; return nil;",
    );
}

#[test]
fn an_error_that_a_block_retains_outlives_the_pool_around_the_block() {
    check(
        "void each(void (^)(void));\nvoid f(NSError **e) { each(^{ *e = [NSError new]; }); [*e autorelease]; }\n",
        "void each(void (^)(void));\nvoid f(NSError **e) { __block NSError *carried = nil; each(^{ *e = carried = [NSError new]; }); *e = carried; }\n",
    );
}

#[test]
fn a_second_retain_does_not_hide_the_first_from_its_release() {
    let source = |body: &str| {
        format!("void risk(id);\nvoid f(id o) {{ @try {{ {body} }} @catch (id e) {{ risk(e); }} }}\n")
    };
    check(
        &source("id a = [o retain]; risk(a); id b = [a retain]; [a release]; risk(b); [b release];"),
        &source("id a = o; risk(a); id b = a; risk(b);"),
    );
}

#[test]
fn a_retain_of_what_was_just_stored_goes_where_its_result_goes() {
    check(
        "static id last;\nstatic id take(id given) { last = given; return [last retain]; }\nvoid f(id x) { [take(x) release]; }\n",
        "static __weak id last;\nstatic id take(id given) { last = given; return last; }\nvoid f(id x) { take(x); }\n",
    );
}

#[test]
fn a_field_that_is_retained_and_released_is_strong() {
    check(
        "struct box { id item; };\nid next(void);\nvoid f(void) { struct box box; box.item = [next() retain]; next(); NSLog(@\"%@\", box.item); [box.item release]; }\n",
        "struct box { __strong id item; };\nid next(void);\nvoid f(void) { struct box box; box.item = next(); next(); NSLog(@\"%@\", box.item); box.item = nil; }\n",
    );
}

#[test]
fn a_release_that_may_be_of_an_ivars_count_keeps_that_ivar() {
    check_kept(
        "@interface Job : NSObject\n@end\n@interface A : NSObject { Job *job; }\n@end\n@implementation A\n\
         - (void)start:(NSMutableArray *)all { job = [Job new]; [all addObject:job]; [all addObject:[Job new]]; }\n\
         - (void)jobDidEnd:(Job *)ended { [ended release]; }\n@end\n",
        &[
            "__unsafe_unretained Job *job",
            "job = (__bridge Job *)CFBridgingRetain(",
            "addObject:(__bridge Job *)CFBridgingRetain(",
            "CFBridgingRelease(",
        ],
    );
}

#[test]
fn counting_that_arc_cannot_see_is_reported() {
    check_manual(
        "void f(void) { id x = [NSObject new]; [[x retain] release];\n[x performSelector:NSSelectorFromString(@\"release\")]; // here\n}\n",
        "unbalanced-release",
    );
    let source = format!(
        "{IMPORT}#include <setjmp.h>\nvoid f(id x, jmp_buf out) {{ [[x retain] release]; longjmp(out, 1); }}\n"
    );
    assert_eq!(run(&[("a.m", &source)]).found(Severity::Warning), [("skipped-release", 3)]);
}

#[test]
fn a_count_that_each_user_takes_of_a_global_is_kept() {
    check_kept(
        "static id shared;\n@interface A : NSObject\n@end\n@implementation A\n\
         - (id)init { if (shared) [shared retain]; else shared = [NSObject new]; return self; }\n\
         - (void)dealloc { [shared release]; [super dealloc]; }\n@end\n",
        &[
            "__unsafe_unretained id shared",
            "CFBridgingRetain(shared)",
            "CFBridgingRetain([NSObject new])",
            "CFBridgingRelease((__bridge CFTypeRef)shared)",
        ],
    );
}

#[test]
fn a_release_is_no_excess_if_a_callee_retains_the_object() {
    check_kept(
        "static void pin(id o) { [o retain]; }\nvoid f(void) { id x = [NSObject new]; pin(x); [x release]; [x release]; }\n",
        &["{ CFBridgingRetain(o); }", "pin(x); CFBridgingRelease((__bridge CFTypeRef)x); }"],
    );
}

#[test]
fn an_ivar_that_was_never_released_is_reported() {
    let source = format!(
        "{IMPORT}@interface A : NSObject {{ id item; }}\n@end\n@implementation A\n- (void)keep:(id)given {{ item = [given retain]; }}\n@end\n"
    );
    assert_eq!(run(&[("a.m", &source)]).found(Severity::Warning), [("mrc-leak", 2)]);
}

#[test]
fn a_dealloc_must_reach_super_on_every_path() {
    let class = |body: &str| {
        format!(
            "@interface A : NSObject {{ id item; }}\n@end\n@implementation A\n- (void)dealloc {{\n{body}\n}}\n@end\n"
        )
    };
    check_manual(&class("if (item) return; // here\n[super dealloc];"), "memory-override");
    check_manual(&class("if (item) [super dealloc]; // here"), "memory-override");
    let source = |body: &str| format!("{IMPORT}{}", class(body));
    run(&[("a.m", &source("if (item) { [super dealloc]; return; }\n[super dealloc];"))]).assert_no_errors();
    assert_eq!(run(&[("a.m", &source("[item release];"))]).found(Severity::Warning), [("mrc-leak", 5)]);
}

#[test]
fn an_assign_property_whose_own_setter_retains_needs_no_pool() {
    let before = format!(
        "{IMPORT}@interface A : NSObject {{ id _item; }}\n@property (assign) id item;\n@end\n@implementation A\n- (id)item {{ return _item; }}\n\
             - (void)setItem:(id)item {{ [_item release]; _item = [item retain]; }}\n@end\nvoid f(A *a) {{ [a setItem:[[A new] autorelease]]; }}\n"
    );
    let run = run(&[("a.m", &before)]);
    assert!(run.text("a.m").ends_with("void f(A *a) { [a setItem:[A new]]; }\n"), "{}", run.text("a.m"));
}

#[test]
fn an_arm_of_a_conditional_stays_in_the_pool() {
    let source = format!(
        "{IMPORT}void f(NSStream *s, id other) {{ id seen = other ? other : [[NSObject new] autorelease]; [seen retain]; [s setDelegate:seen]; [seen release]; }}\n"
    );
    let run = run(&[("a.m", &source)]);
    assert!(
        run.text("a.m").contains("__autoreleasing NSObject *pooledObject = nil; id seen = other ? other : (pooledObject = [NSObject new]);"),
        "{}",
        run.text("a.m")
    );
}

#[test]
fn a_release_whose_count_is_out_of_sight_is_kept() {
    check_kept(
        "void f(NSArray *all) { [[all objectAtIndex:0] release]; }\n",
        &["CFBridgingRelease((__bridge CFTypeRef)[all objectAtIndex:0]);"],
    );
}

#[test]
fn a_count_is_the_same_however_it_is_spelled() {
    for release in [
        "[x release]",
        "CFRelease((CFTypeRef)x)",
        "objc_release(x)",
        "[x performSelector:@selector(release)]",
    ] {
        check(
            &format!(
                "void f(void) {{ id x = [[NSObject new] autorelease]; [x retain]; [x hash]; {release}; }}\n"
            ),
            "void f(void) { id x = [NSObject new]; [x hash]; }\n",
        );
    }
}

#[test]
fn a_convention_is_found_at_any_depth() {
    let chain: String = (1..40)
        .map(|depth| format!("static id make{depth}(void) {{ return make{}(); }}\n", depth - 1))
        .collect();
    let program = |end: &str| {
        format!(
            "static id make0(void) {{ return [NSObject new]; }}\n{chain}void f(void) {{ id x = make39(); [x hash];{end} }}\n"
        )
    };
    check(&program(" [x release];"), &program(""));
}

#[test]
fn a_qualifier_goes_to_each_declarator_that_has_a_star() {
    let class = |ivars: &str, rest: &str| {
        format!(
            "@interface A : NSObject {{ {ivars} }}\n@end\n@implementation A\n- (void)link:(A *)a {{ prev = a; next = a; }}\n{rest}@end\n"
        )
    };
    check(
        &class("A *prev, *next;", "- (void)dealloc { [super dealloc]; }\n"),
        &class("A *__weak prev, *__weak next;", ""),
    );
}

#[test]
fn a_pasted_name_stays_whole_in_its_macro() {
    let class = |value: &str| {
        format!(
            "#define GET(x) - (id)x {{ return {value}; }}\n@interface A : NSObject {{ id _item; }}\n@end\n@implementation A\nGET(item)\n@end\n"
        )
    };
    check(&class("[[_##x retain] autorelease]"), &class("_##x"));
}
