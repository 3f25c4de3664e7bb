use crate::arc::{self, Family, Ownership};
use crate::sema::Lookup;
use crate::syntax::{ExprId, StmtKind};
use crate::testing::{ROOT, analyze, messages};
use crate::{Analysis, Body, Symbol};

/// The expression statements of the last body.
fn statements(analysis: &Analysis) -> (&Body, Vec<ExprId>) {
    assert_eq!(messages(analysis), [""; 0]);
    let body = analysis.bodies().last().unwrap();
    let StmtKind::Compound(list) = &body.tree()[body.root().unwrap()].kind else { panic!() };
    (
        body,
        list.iter()
            .filter_map(|&id| if let StmtKind::Expr(expr) = body.tree()[id].kind { Some(expr) } else { None })
            .collect(),
    )
}

#[track_caller]
fn check_types(source: &str, expected: &[&str]) {
    let analysis =
        analyze(&if source.starts_with('#') { source.to_owned() } else { format!("{ROOT}{source}") });
    let (body, exprs) = statements(&analysis);
    assert_eq!(exprs.iter().map(|&expr| body.types().ty(expr).to_string()).collect::<Vec<_>>(), expected);
}

#[test]
fn c_expressions() {
    check_types(
        "typedef struct N { union { long v; }; struct N *next; } N; int (*fp)(void);
         void f(N *n, char s[4]) { n->next->v; s; *s + 1u; 1 ? 1.0f : 2; fp; fp(); &n[1]; s - s; ({ n; }); ^(int a) { return s; }; }",
        &["long", "char *", "unsigned int", "float", "int (*)(void)", "int", "N *", "long", "N *", "char *(^)(int)"],
    );
}

#[test]
fn methods_are_found_through_superclasses_categories_and_protocols() {
    check_types(
        "@protocol Base - (int)base; @end @protocol P <Base> @property (getter=isOn) char on; @end
         @interface NSObject (Extra) <P> - (long)extra; @end @interface A : NSObject + (float)extra; @end
         void f(A *a, id<P> p, id any) { [a base]; [a extra]; [A extra]; p.on; [a isOn]; [any extra]; a.extra; [A base]; }",
        &["int", "long", "float", "char", "char", "long", "long", "int"],
    );
}

#[test]
fn related_result_types() {
    check_types(
        "@interface A : NSObject + (instancetype)shared; + (id)plain; @end @interface B : A @end
         @implementation B + (void)f { [[B alloc] init]; [B shared]; [B plain]; [[self new] self]; [[B new] copy]; [super alloc]; } @end",
        &["B *", "B *", "id", "B *", "id", "B *"],
    );
}

#[test]
fn type_arguments_reach_inherited_members() {
    check_types(
        "@interface Map<K, V> : NSObject - (V)objectForKeyedSubscript:(K)k; - (Map<V, K> *)flip; @end
         @interface Names<T> : Map<NSString *, T> @end
         void f(Names<NSObject *> *n, Map *m) { n[@\"\"]; [n flip]; m[m]; }",
        &["NSObject *", "Map<NSObject *, NSString *> *", "id"],
    );
}

#[test]
fn ivars_come_from_declarations_and_from_synthesis() {
    check_types(
        "@interface A : NSObject { int shadowed; } @property (weak) id d; @property long n; @end
         @implementation A @synthesize n = count; - (void)m:(char)shadowed { _d; count; shadowed; self->shadowed; _cmd; } @end",
        &["__weak id", "long", "char", "int", "SEL"],
    );
}

#[test]
fn ownership_is_placed_and_inferred() {
    let analysis = analyze(&format!(
        "{ROOT} void f(NSString **out, const id *in) {{ __weak NSString *w; Class c; id a[2]; w; c; a[0]; *out; *in; }}"
    ));
    let (body, exprs) = statements(&analysis);
    let found: Vec<_> = exprs.iter().map(|&expr| body.types().ty(expr).ownership.unwrap()).collect();
    use Ownership::*;
    assert_eq!(found, [Weak, UnsafeUnretained, Strong, Autoreleasing, UnsafeUnretained]);
}

#[test]
fn families_follow_selector_signature_and_attributes() {
    let analysis = analyze(&format!(
        "{ROOT} @interface A : NSObject - (id)_newThing; - (id)newsletter; - (void)initAll; - (id)make __attribute__((objc_method_family(copy)));
         - (id)copyright; - (id)copyName __attribute__((ns_returns_not_retained)); @end
         void f(A *a) {{ [a _newThing]; [a newsletter]; [a initAll]; [a make]; [a copyright]; [a copyName]; }}"
    ));
    let (body, exprs) = statements(&analysis);
    let found: Vec<_> = exprs
        .iter()
        .map(|&e| body.types().send(e).unwrap())
        .map(|send| (send.family, send.returns_retained))
        .collect();
    let none = (None, false);
    assert_eq!(
        found,
        [
            (Some(Family::New), true),
            none,
            none,
            (Some(Family::Copy), true),
            none,
            (Some(Family::Copy), false)
        ]
    );
}

#[test]
fn lookups_say_how_they_went() {
    let analysis = analyze(&format!(
        "{ROOT} @class F; void f(NSString *s, F *f, id any) {{ [s copy]; [any copy]; [s none]; [f copy]; }}"
    ));
    let (body, exprs) = statements(&analysis);
    let found: Vec<_> = exprs.iter().map(|&expr| body.types().send(expr).unwrap().lookup).collect();
    assert_eq!(found, [Lookup::Declared, Lookup::Dynamic, Lookup::Missing, Lookup::ForwardClass]);
}

#[test]
fn conventions_stand_in_for_missing_headers() {
    let analysis = analyze(
        "#import <UIKit/UIKit.h>
         void f(UIColor *color, CTLineRef line, UIEdgeInsets *insets) { color; [[UIView alloc] initWithFrame:0]; line; color.CGColor; CTLineCreate(0); insets; [color other]; }",
    );
    let (body, exprs) = statements(&analysis);
    let found: Vec<_> = exprs
        .iter()
        .map(|&e| body.types().ty(e))
        .map(|ty| (ty.class().map(Symbol::as_str), ty.is_bridgeable()))
        .collect();
    let (cf, other) = ((None, true), (None, false));
    assert_eq!(found, [(Some("UIColor"), false), (Some("UIView"), false), cf, cf, cf, other, other]);
}

#[test]
fn declarations_that_refer_to_themselves_end() {
    let analysis = analyze(
        "typedef T T; typeof(x) x; @interface A : A @end struct S { typeof(((struct S *)0)->m) m; } s; void f(A *a) { T t; x; [a m]; s.m; }",
    );
    let body = analysis.bodies().last().unwrap();
    assert!(
        body.tree()
            .expr_ids()
            .any(|expr| body.types().send(expr).is_some_and(|send| send.lookup == Lookup::Missing))
    );
}

#[test]
fn the_create_rule_wants_whole_words() {
    let owned = |name| arc::cf_result_by_name(name) == arc::CfResult::Retained;
    assert_eq!(
        ["CFStringCreateCopy", "copy_name", "CFCopyright", "recreate", "CFArrayGetValue"].map(owned),
        [true, true, false, false, false]
    );
}

#[test]
fn jumps_past_owning_variables_and_capturing_blocks() {
    let count = |statements: &str| {
        let analysis = analyze(&format!("void g(id); void f(int n, id o) {{ {statements} }}"));
        let body = analysis.bodies().last().unwrap();
        arc::protected_jumps(body.tree(), body.types(), body.root().unwrap()).len()
    };
    assert_eq!(count("goto end; id a; int b; end:;"), 1);
    assert_eq!(
        count("id a; again: { id b; goto again; } goto end; { id c; } __unsafe_unretained id d; end:;"),
        0
    );
    assert_eq!(count("switch (n) { case 0:; id a; case 1: g(^{ g(o); }); default:; }"), 3);
    assert_eq!(count("switch (n) { case 0: g(^{ n; }); if (n) g(^{ g(o); }); default:; }"), 0);
}
