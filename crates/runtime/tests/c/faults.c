/* Mistakes, of which the first argument picks one. */
#include <objc/encoding.h>
#include <objc/objc-exception.h>

#include "root.h"

static Class Widget;

static id freed(void) {
    id object = make(Widget);
    objc_release(object);
    return object;
}

static id pair[2];
static id the_other(id self) { return pair[self == pair[0]]; }
static void dealloc_releases_self(id self) { objc_release(self), root_dealloc(self); }

static void unrecognized(void) { SEND(void, make(Widget), "missing"); }
static void unknown_tag(void) { SEND(void, 0x15, "value"); }
static void pop_garbage(void) { objc_autoreleasePoolPop(&live); }
static void required_class(void) { objc_getRequiredClass("Gadget"); }
static void mutate(void) { objc_enumerationMutation(make(Widget)); }
static void throw(void) { objc_exception_throw(make(Widget)); }
static void message_freed(void) { SEND(void, freed(), "value"); }
static void release_freed(void) { objc_release(freed()); }
static void weak_to_freed(void) { objc_initWeak(pair, freed()); }

static void forward_in_a_circle(void) {
    add(Widget, "forwardingTargetForSelector:", the_other);
    pair[0] = make(Widget), pair[1] = make(Widget);
    SEND(void, pair[0], "missing");
}

static void pop_twice(void) {
    void *pool = objc_autoreleasePoolPush();
    objc_autoreleasePoolPop(pool);
    objc_autoreleasePoolPop(pool);
}

static void refusals(void) {
    objc_disposeClassPair(Root);
    class_setSuperclass(Root, Widget);
    CHECK(!class_getSuperclass(Root) && objc_sizeof_type("{S=i") == 0);
}

static void drain_freed(void) {
    void *pool = objc_autoreleasePoolPush();
    objc_release(objc_autorelease(make(Widget)));
    objc_autoreleasePoolPop(pool);
}

static void release_in_dealloc(void) {
    add(Widget, "dealloc", dealloc_releases_self);
    freed();
}

static void no_pool(void) {
    objc_autorelease(make(Widget));
    void *pool = objc_autoreleasePoolPush();
    objc_autorelease(make(Root));
    objc_autoreleasePoolPop(pool);
    objc_autoreleaseReturnValue(make(Widget));
}

static void print_pools(void) {
    void *pool = objc_autoreleasePoolPush();
    objc_retainAutorelease(objc_autorelease(make(Widget)));
    objc_autoreleasePoolPush();
    objc_autorelease(make(Root));
    _objc_autoreleasePoolPrint();
    objc_autoreleasePoolPop(pool);
}

int main(int argc, char **argv) {
    static const struct fault faults[] = {
        FAULT(unrecognized), FAULT(unknown_tag), FAULT(pop_garbage), FAULT(required_class),
        FAULT(mutate), FAULT(throw), FAULT(message_freed), FAULT(release_freed),
        FAULT(weak_to_freed), FAULT(forward_in_a_circle), FAULT(pop_twice), FAULT(refusals),
        FAULT(drain_freed), FAULT(release_in_dealloc), FAULT(no_pool), FAULT(print_pools),
    };
    Widget = subclass(Root, "Widget");
    add(Widget, "value", nothing);
    return commit_fault(argv[1], faults, COUNT(faults));
}
