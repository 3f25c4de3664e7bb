/* Variables and properties of each ownership, as clang compiles them. */
#include "root.h"

@protocol Marker
@end

typedef struct {
    long first, second, third;
} Triple;

@interface Base : Root
@property(strong) id atomic;
@property(nonatomic, strong) id plain;
@property(copy) id copied;
@property(nonatomic, copy) id plainCopied;
@property(weak) id delegate;
@property Triple triple;
@end
@implementation Base
- (void)dealloc { record(_plain ? "base" : "base-empty"); }
@end

@interface Derived : Base {
  @public
    id array[2];
}
@end
@implementation Derived
- (void)dealloc { record("derived"); }
@end

@interface Named : Root {
  @public
    const char *name;
}
@end
@implementation Named
- (void)dealloc { record(name); }
@end

static id named(const char *name) {
    Named *object = [Named new];
    object->name = name;
    return object;
}

static void variables_are_destroyed_after_every_dealloc(void) {
    @autoreleasepool {
        Derived *object = [Derived new];
        object.plain = named("inherited");
        object->array[1] = named("own");
        objc_setAssociatedObject(object, "key", named("associated"), OBJC_ASSOCIATION_RETAIN_NONATOMIC);
    }
    CHECK(recorded("derived base own inherited associated"));
}

static void properties(void) {
    @autoreleasepool {
        __attribute__((objc_precise_lifetime)) Base *object = [Base new];
        __attribute__((objc_precise_lifetime)) id value = [Root new];
        object.atomic = object.copied = object.plainCopied = object.delegate = value;
        CHECK(object.atomic == value && object.copied != value && object.plainCopied != value && live() == 4);
        object.atomic = nil;
        CHECK(object.delegate == value);
        object.triple = (Triple){1, 2, 3};
        CHECK(object.triple.third == 3);
    }
    CHECK(recorded("base-empty"));
}

static void copies_own_their_variables(void) {
    Derived *copy;
    @autoreleasepool {
        Derived *original = [Derived new];
        original.delegate = original->array[1] = [Root new];
        copy = [original copy];
    }
    @autoreleasepool {
        CHECK(live() == 2 && copy.delegate == copy->array[1]);
        object_setIvar(copy, class_getInstanceVariable([Base class], "_plain"), [Root new]);
    }
    copy->array[1] = nil;
    CHECK(live() == 2 && !object_getIvar(copy, class_getInstanceVariable([Base class], "_delegate")));
    copy = nil;
    CHECK(recorded("derived base-empty derived base"));
}

static void literals_classes_and_protocols_are_immortal(void) {
    __weak id weak[] = {@"a string that is too long for a tag", @"tag", [Root class], @protocol(Marker)};
    for (int round = 0; round < 3; round++)
        for (size_t i = 0; i < COUNT(weak); i++) {
            __autoreleasing id strong = weak[i];
            CHECK(strong && object_getRetainCount_np(strong) == SIZE_MAX);
        }
    CHECK_TEXT([weak[0] UTF8String], "a string that is too long for a tag");
}

static Base *contended;

static void *race_on_a_structure(void *index) {
    for (long i = 0; i < 20000; i++) {
        contended.triple = (Triple){i, i, i};
        Triple seen = contended.triple;
        CHECK(seen.first == seen.third);
    }
    return NULL;
}

int main(void) {
    variables_are_destroyed_after_every_dealloc();
    properties();
    copies_own_their_variables();
    literals_classes_and_protocols_are_immortal();
    contended = [Base new];
    in_parallel(2, race_on_a_structure);
    contended = nil;
    CHECK(live() == 0);
    return DONE;
}
