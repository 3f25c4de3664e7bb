//! # Calls that ARC forbids
//!
//! A `retainCount` that is only printed, `makeObjectsPerformSelector:@selector(release)` and an `NSAllocateObject`
//! with no extra bytes go through a function of the file's own. `NSShouldRetainWithZone` is `YES`, as zones do nothing.
//! An `NSString` that is made from a literal is that literal.
//!
//! ```objc
//! void show(NSObject *item) {
//!     NSLog(@"%@ has %lu counts", item, (unsigned long)[item retainCount]);
//! }
//! ```
//!
//! ```objc
//!
//! __attribute__((unused)) static NSUInteger retainCountOf(__unsafe_unretained id object) {
//!     SEL selector = NSSelectorFromString(@"retainCount");
//!     return object ? ((NSUInteger (*)(id, SEL))[object methodForSelector:selector])(object, selector) : 0;
//! }
//! void show(NSObject *item) {
//!     NSLog(@"%@ has %lu counts", item, (unsigned long)retainCountOf(item));
//! }
//! ```

use objc_arc_frontend::syntax::ExprId;

use crate::decide::table::Substitute;
use crate::render::editor::Editor;
use crate::render::writer::Part;

const RETAIN_COUNT: &str = "\
__attribute__((unused)) static NSUInteger retainCountOf(__unsafe_unretained id object) {
    SEL selector = NSSelectorFromString(@\"retainCount\");
    return object ? ((NSUInteger (*)(id, SEL))[object methodForSelector:selector])(object, selector) : 0;
}";

const RELEASE_EACH: &str = "\
__attribute__((unused)) static void releaseEachOf(id<NSFastEnumeration> objects) {
    for (id each in objects) (void)(__bridge_transfer id)(__bridge void *)each;
}";

const ALLOCATE: &str = "\
__attribute__((unused, ns_returns_retained)) static id allocateInstance(Class kind, NSZone *zone) {
    SEL selector = @selector(allocWithZone:);
    void *(*allocate)(Class, SEL, NSZone *) = (void *(*)(Class, SEL, NSZone *))[NSObject methodForSelector:selector];
    return (__bridge_transfer id)allocate(kind, selector, zone);
}";

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for &(call, substitute) in &editor.body.substitutes {
        match substitute {
            Substitute::RetainCount(object) => {
                call_own(editor, call, ("retainCountOf", RETAIN_COUNT), &[object])
            }
            Substitute::ReleaseEach(objects) => {
                call_own(editor, call, ("releaseEachOf", RELEASE_EACH), &[objects])
            }
            Substitute::Allocate(class, zone) => {
                call_own(editor, call, ("allocateInstance", ALLOCATE), &[class, zone])
            }
            Substitute::Literal(text) => editor.replace(editor.tree[call].range, &[editor.operand(text)]),
            Substitute::Yes => editor.replace(editor.tree[call].range, &[Part::text("YES")]),
        }
    }
}

fn call_own(
    editor: &mut Editor<'_>,
    call: ExprId,
    (name, definition): (&str, &'static str),
    arguments: &[ExprId],
) {
    let listed = arguments.iter().flat_map(|&each| [Part::text(", "), editor.operand(each)]).skip(1);
    let parts: Vec<Part> =
        std::iter::once(Part::Text(format!("{name}("))).chain(listed).chain([Part::text(")")]).collect();
    editor.replace(editor.tree[call].range, &parts);
    editor.plan.declarations.push(definition);
}
