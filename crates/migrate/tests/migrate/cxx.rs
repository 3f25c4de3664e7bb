//! Objective-C++: what converts to what, and what is left to a person.

use objc_arc_frontend::diagnostics::Severity;
use objc_arc_migrate::Status;

use crate::support::{IMPORT, run};

/// A class whose instances' deaths show.
const LOUD: &str = "@interface Loud : NSObject\n@end\n@implementation Loud\n- (void)dealloc { NSLog(@\"gone\"); [super dealloc]; }\n@end\n";

/// Each `«old→new»` is an edit, and there is no other.
#[track_caller]
fn check(marked: &str) {
    let side = |index: usize| -> String {
        let pieces = marked.split(['«', '»']).enumerate();
        pieces
            .map(|(at, piece)| if at % 2 == 0 { piece } else { piece.split('→').nth(index).unwrap() })
            .collect()
    };
    // The file that stays MRC would make a second run take this one for MRC too, if it could.
    let stuck = "int stuck(id x) { return [x retainCount]; }\n";
    let run = run(&[("a.mm", &format!("{IMPORT}{}\n", side(0))), ("stuck.m", stuck)]);
    assert_eq!(run.found(Severity::Error), [("retain-count", 1)], "{marked}");
    assert_eq!(run.text("a.mm"), format!("{IMPORT}{}\n", side(1)));
}

/// The file stays as it is, with an error of this code on the line marked `// here`.
#[track_caller]
fn check_manual(code: &str, source: &str) {
    let source = format!("{IMPORT}{source}\nvoid counts(id x) {{ [[x retain] release]; }}\n");
    let run = run(&[("a.mm", &source)]);
    let line = source.lines().position(|line| line.ends_with("// here")).unwrap() as u32 + 1;
    let found = run.found(Severity::Error);
    assert!(found.contains(&(code, line)), "{source}\n{found:?}\n{}", run.text("a.mm"));
    assert_eq!((run.status("a.mm"), run.text("a.mm")), (Status::Manual, source));
}

#[test]
fn a_container_owns_or_borrows_as_its_code_does() {
    check("std::vector<«→__unsafe_unretained »id> seen; void see(id x) { seen.push_back(x); }");
    check("std::vector<NSString *> names; void add(NSString *x) { names.push_back(x); }");
    check("int count(id x) { std::set<id> once; once.insert(x); return once.size(); }");
    check(
        "typedef std::list<«→__unsafe_unretained »id> List; void add(List &all, id x) { all.push_back(x); }
         std::list<«→__unsafe_unretained »id> kept; void keep(id x) { add(kept, x); }",
    );
    check(
        "std::map<int, std::vector<«→__strong »id> > rows; void add(int row, id x) { rows[row].push_back(«[x retain]→x»); }
         void drop(int row) { «for (auto x : rows[row]) [x release]; →»rows.erase(row); }",
    );
    check(
        "std::deque<«→__strong »id> all; std::deque<«→__unsafe_unretained »id> shown;
         void add(id x) { shown.push_back(x); all.emplace_back(«[x retain]→x»); }
         void drop() { «[all.front() release]; →»all.pop_front(); }",
    );
    check(
        "std::map<NSString *, id> table; void put(NSString *k, id v) { table.emplace([k copy], «[v retain]→v»); }
         void reset() { «for (auto &[k, v] : table) { [k release]; [v release]; } →»table.clear(); }",
    );
}

#[test]
fn a_container_that_arc_would_treat_otherwise_is_left() {
    let owner = "std::vector<id> all; void add(id x) { all.push_back([x retain]); }\n";
    let drop = "void drop() { [all.back() release]; all.pop_back(); }\n";
    check_manual(
        "cxx-ownership",
        &format!("{owner}{drop}void lend(id x) {{\nall.push_back([x self]); // here\n}}"),
    );
    check_manual("cxx-ownership", &format!("{owner}void drop() {{\n[all[0] release]; // here\n}}"));
    check_manual(
        "cxx-ownership",
        &format!("{owner}{drop}void again() {{ for (id x : all)\n[x retain]; // here\n}}"),
    );
    check_manual(
        "cxx-ownership",
        &format!("{owner}{drop}void wipe() {{\nmemset(&all[0], 0, 8); // here\n}}"),
    );
    check_manual(
        "cxx-ownership",
        &format!("{owner}{drop}void fill(id x) {{\nstd::fill(all.begin(), all.end(), x); // here\n}}"),
    );
    check_manual(
        "cxx-ownership",
        &format!(
            "{owner}void f() {{ std::for_each(all.begin(), all.end(), [](id x) {{\n[x release]; // here\n}}); }}"
        ),
    );
    check_manual(
        "cxx-ownership",
        &format!(
            "{owner}void drop(id x) {{ [x release]; }} // here\nvoid f() {{ std::for_each(all.begin(), all.end(), drop); }}"
        ),
    );
    check_manual("cxx-ownership", "lib::ring<id> ring; void add(id x) {\nring.put([x retain]); // here\n}");
    check_manual(
        "cxx-ownership",
        &format!("{LOUD}std::set<Loud *> all; void add(Loud *x) {{ all.insert([x retain]); }}
                  void f() {{ for (Loud *x : all) {{ NSLog(@\"next\");\n[x release]; // here\n}} all.clear(); }}"),
    );
}

#[test]
fn a_field_owns_or_borrows_as_its_class_does() {
    check("class A { «→__strong »id o; public: A(id x) : o(«[x retain]→x») {} ~A() { «[o release]; →»} };");
    check("class A { «→__unsafe_unretained »id o; public: A(id x) : o(x) {} };");
    check(
        "void f(id x) { struct L { L(id y) : o(«[y retain]→y») {} ~L() { «[o release]; →»} «→__strong »id o; } l(x); }",
    );
    check(
        "struct A { id o; A(id x) : o(x) {} ~A() { «[o release]; →»} }; void f(id x) { A a(«[x retain]→x»); auto p = std::make_shared<A>([NSObject new]); }",
    );
}

#[test]
fn a_class_that_arc_would_treat_otherwise_is_left() {
    let owner = "struct A { id o; A(id x) : o([x retain]) {} ~A() { [o release]; } void f(); };\n";
    check(
        "struct A { «→__unsafe_unretained »id o; A(id x) : o(«[x retain]→(__bridge id)CFBridgingRetain(x)») {} ~A() { «[o release]→CFBridgingRelease((__bridge CFTypeRef)o)»; } void f(id other) { o = other; } };",
    );
    check_manual(
        "cxx-ownership",
        &format!("{owner}void copy(A *a, A *b) {{\nmemcpy(a, b, sizeof(A)); // here\n}}"),
    );
    check(
        "union U { int n; «→__unsafe_unretained »id o; }; void f(U *u) { «[u->o release]→CFBridgingRelease((__bridge CFTypeRef)u->o)»; }",
    );
    check(
        "struct A { «→__unsafe_unretained »id o; A(id x) : o(x) {} ~A() { «[o release]→CFBridgingRelease((__bridge CFTypeRef)o)»; } }; void f(id x) { A a([x self]); }",
    );
    check(
        "struct A { virtual id get() { return nil; } }; struct B : A { id get() { return «[NSObject new]→(__bridge NSObject *)CFBridgingRetain([NSObject new])»; } }; void f(id x) { «[x retain]; →»[x hash]; «[x release]; →»}",
    );
    check_manual(
        "cxx-ownership",
        &format!(
            "{LOUD}struct S {{ Loud *o; void close() {{ [o release]; }} }}; void f(S &s) {{ s.o = [Loud new];\nS copy = s; // here\ns.close(); NSLog(@\"end\"); }}"
        ),
    );
    check_manual("unread-cxx", "namespace a { id cache; }\nnamespace b { id cache; } // here");
}

#[test]
fn a_count_never_goes_unseen_into_cxx() {
    check_manual("cxx-ownership", "void f(id x) {\nlib::keep([x retain]); // here\n}");
    check_manual("cxx-ownership", "void f() {\nlib::Holder h([NSObject new]); // here\n}");
    check_manual("cxx-ownership", "void f(std::function<void(id)> take) {\ntake([NSObject new]); // here\n}");
    check_manual(
        "cxx-ownership",
        "template <class T> void keep(T x); void f() {\nkeep([NSObject new]); // here\n}",
    );
    check_manual("cxx-ownership", "void f() {\n[lib::take() release]; // here\n}");
    check_manual("unread-cxx", "template <class... T> void f(T... x) {\n([x release], ...); // here\n}");
    check_manual("unread-cxx", "void f(id x = [NSObject new]); // here");
    check_manual(
        "cxx-ownership",
        "#include <Physics/World.h>\nvoid f(Body *b, id x) {\nb->SetUserData(x); // here\n}",
    );
    check_manual(
        "cxx-ownership",
        "#include <Physics/World.h>\nid f(Body *b) {\nreturn (id)b->GetUserData(); // here\n}",
    );
    check(
        "template <class... T> int sum(T... x) { return (x + ...); } void f(id x) { «[x retain]; →»sum(1); «[x release]; →»}",
    );
}

#[test]
fn what_means_something_else_under_arc_is_left() {
    check_manual("cxx-ownership", "void f(id x) {\nstd::cout << x; // here\n}");
    check_manual("cxx-ownership", "id f(id x) {\nid y = std::move(x); // here\nreturn x; }");
    check_manual("cxx-ownership", "void f() {\nauto all = new id[3]; // here\n}");
    check_manual("cxx-ownership", "void f(id x) {\nid &y = x; // here\n}");
    check_manual(
        "cxx-ownership",
        "std::function<void()> later; void g(id); void f(id x) {\nlater = std::bind(g, x); // here\n}",
    );
}

#[test]
fn a_lambda_may_copy_an_object_only_for_a_while() {
    check("void f(id x) { «[x retain]; →»auto show = [x] { NSLog(@\"%@\", x); }; show(); «[x release]; →»}");
    check(
        "std::function<void()> later; void f(NSString *x) { later = [x] { NSLog(@\"%@\", «[[x retain] autorelease]→x»); }; }",
    );
    check_manual(
        "cxx-ownership",
        "@interface A : NSObject { std::function<void()> later; int n; }\n@end\n@implementation A\n- (void)f {\nlater = [=] { n++; }; // here\n}\n@end",
    );
    check(
        "void f(id x) { «[x retain]; →»auto make = [] { return «[NSObject new]→(__bridge NSObject *)CFBridgingRetain([NSObject new])»; }; make(); «[x release]; →»}",
    );
    check_manual(
        "cxx-ownership",
        &format!(
            "{LOUD}void f() {{ Loud *x = [Loud new];\nauto g = [x] {{ [x self]; }}; // here\ng(); [x release]; NSLog(@\"end\"); }}"
        ),
    );
}

#[test]
fn a_named_cast_becomes_one_that_can_be_bridged() {
    check("id f(void *p, int n) { return «static_cast<id>(n ? p : 0)→(__bridge id)(n ? p : 0)»; }");
    check(
        "void f(void *p) { «→__attribute__((objc_precise_lifetime)) »id x = «static_cast<id>(p)→(__bridge_transfer id)p»; «[x release]; →»}",
    );
    check("void *f(id x) { return «reinterpret_cast<void *>([x retain])→(__bridge_retained void *)x»; }");
    check("NSString *f(id x) { return «[[→»static_cast<NSString *>(x)« retain] autorelease]→»; }");
}

#[test]
fn uses_in_cxx_are_evidence() {
    let header = "#import <Foundation/Foundation.h>\n@interface A : NSObject {\n@public\nid kept;\nid seen;\n}\n@end\n";
    let class = "#import \"A.h\"\n@implementation A\n- (void)set:(id)x { kept = x; seen = x; [[x retain] release]; }\n@end\n";
    let user = |statement: &str| {
        format!("#import \"A.h\"\nnamespace n {{ struct B {{ void f(A *a) {{ {statement} }} }}; }}\n")
    };
    let read = run(&[("A.h", header), ("A.m", class), ("B.mm", &user("[a->kept release]; a->kept = nil;"))]);
    assert_eq!(
        read.text("A.h"),
        header.replace("id seen", "__weak id seen").replace("id kept", "__unsafe_unretained id kept")
    );
    for hidden in ["([a->kept release], ...);", "[lib::find(a)->kept release];"] {
        let unread = run(&[("A.h", header), ("A.m", class), ("B.mm", &user(hidden))]);
        assert_eq!([unread.status("A.m"), unread.status("B.mm")], [Status::Manual; 2], "{hidden}");
    }
}

#[test]
fn files_that_share_a_class_convert_together() {
    let header = "#import <Foundation/Foundation.h>\n#ifdef __cplusplus\nclass A { id o; public: A(id x) : o([x retain]) {} ~A() { [o release]; } };\n#endif\n";
    let user = "#import \"A.h\"\nvoid f(id x) { A a(x); }\n";
    let plain = "#import \"A.h\"\nvoid g(id x) { [[x retain] release]; }\n";
    let all = run(&[("A.h", header), ("a.mm", user), ("c.m", plain)]);
    all.assert_no_errors();
    assert!(!all.text("A.h").contains("release"));
    let mixed = run(&[("A.h", header), ("a.mm", user), ("c.m", "int h(id x) { return [x retainCount]; }\n")]);
    assert!(mixed.text("A.h").contains("class A { __strong id o;"));
    let stuck = "#import \"A.h\"\nint h(id x) { return [x retainCount]; }\n";
    let some = run(&[("A.h", header), ("a.mm", user), ("b.mm", stuck), ("c.m", plain)]);
    assert_eq!(["a.mm", "c.m"].map(|name| some.status(name)), [Status::Manual, Status::Converted]);
    assert_eq!(some.text("A.h"), header);
    let for_cpp = run(&[("A.h", &header.replace("__cplusplus", "__OBJC__")), ("a.mm", user)]);
    for_cpp.assert_no_errors();
    assert!(for_cpp.text("A.h").contains("class A { __unsafe_unretained id o;"));
    assert_eq!(for_cpp.text("A.h").matches("CFBridgingRe").count(), 2);
}

#[test]
fn a_header_of_cxx_is_converted_too() {
    let header = "#import <Foundation/Foundation.h>\nclass A { id seen; public: void see(id x); };\n";
    let run = run(&[
        ("A.hpp", header),
        ("A.mm", "#include \"A.hpp\"\nvoid A::see(id x) { seen = x; [[x retain] release]; }\n"),
    ]);
    assert_eq!(run.text("A.hpp"), header.replace("id seen", "__unsafe_unretained id seen"));
}

#[test]
fn a_function_whose_symbol_would_change_converts_with_its_callers() {
    let header = "#import <Foundation/Foundation.h>\nbool load(NSError **error);\n";
    let callee = "#import \"A.h\"\nbool load(NSError **error) { *error = [[NSError new] autorelease]; return false; }\n";
    let caller = "#import \"A.h\"\nint f() { NSError *e; load(&e); return [e retainCount]; }\n";
    assert_eq!(run(&[("A.h", header), ("a.mm", callee), ("b.mm", caller)]).status("a.mm"), Status::Manual);
}

#[test]
fn nested_classes_of_one_name_are_told_apart_by_their_fields() {
    let first = "struct A { struct Obj { «→__strong »id held; Obj(id x) : held(«[→»x« retain]→») {} ~Obj() { «[held release]; →»} }; };";
    check(&format!("{first} struct B {{ struct Obj {{ int size; Obj() : size(0) {{}} }}; }};"));
    check_manual(
        "unread-cxx",
        "struct A { struct Obj { id held; ~Obj() { [held release]; } }; };\nstruct B { struct Obj { int held; Obj() {} }; }; // here",
    );
}

#[test]
fn a_smart_pointer_to_a_class_gives_an_object() {
    check(
        "NSString *f(std::shared_ptr<NSString> text) { «[[NSObject new] release]→[NSObject new]»; return text.get(); }",
    );
}
