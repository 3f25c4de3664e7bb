#include <malloc.h>

#include "root.h"

static int retains, releases, autoreleases;
static id noisy_retain(id self) { return retains++, objc_retain_fast_np(self); }
static void noisy_release(id self) { releases++, objc_release_fast_np(self); }
static id noisy_autorelease(id self) { return autoreleases++, objc_autorelease(self); }

static void counts(void) {
    id object = make(Root), variable = nil;
    CHECK(objc_retain(object) == object && object_getRetainCount_np(object) == 2);
    CHECK(objc_storeStrong(&variable, object) == object && object_getRetainCount_np(object) == 3);
    objc_release(object);
    objc_release(object);
    objc_storeStrong(&variable, variable);
    CHECK(live == 1);
    objc_storeStrong(&variable, nil);
    CHECK(live == 0 && !variable);
}

static void nil_classes_and_tagged_pointers_are_not_counted(void) {
    Class small = subclass(Root, "Small");
    CHECK(objc_registerSmallObjectClass_np(small, 3) && !objc_registerSmallObjectClass_np(Root, 3));
    CHECK(!objc_registerSmallObjectClass_np(small, 0) && !objc_registerSmallObjectClass_np(small, 8));
    id tagged = (id)(42 << OBJC_SMALL_OBJECT_SHIFT | 3);
    CHECK(object_getClass(tagged) == small);
    id all[] = {nil, (id)Root, (id)meta(Root), tagged};
    for (size_t i = 0; i < COUNT(all); i++) {
        CHECK(objc_retain(all[i]) == all[i] && objc_retainAutorelease(all[i]) == all[i]);
        CHECK(SEND(id, all[i], "retain") == all[i] && objc_autoreleaseReturnValue(all[i]) == all[i]);
        for (int times = 0; times < 9; times++) objc_release(all[i]), SEND(void, all[i], "release");
    }
    CHECK(objc_arc_autorelease_count_np() == 0 && live == 0);
}

static void overrides_are_honoured_even_when_added_late(void) {
    Class middle = subclass(Root, "Middle");
    id object = make(subclass(middle, "Leaf"));
    objc_release(objc_retain(object));
    add(middle, "retain", noisy_retain);
    add(middle, "release", noisy_release);
    add(middle, "autorelease", noisy_autorelease);
    void *pool = objc_autoreleasePoolPush();
    objc_retainAutorelease(object);
    objc_autoreleaseReturnValue(object);
    CHECK(retains == 1 && autoreleases == 2 && releases == 0);
    objc_autoreleasePoolPop(pool);
    CHECK(releases == 2 && live == 0);
}

static void dealloc_with_retains(id self) {
    CHECK(object_getRetainCount_np(self) == 0);
    objc_release(objc_retain(self));
    root_dealloc(self);
}

static void dealloc_runs_once(void) {
    Class cls = subclass(Root, "Clingy");
    add(cls, "dealloc", dealloc_with_retains);
    objc_release(make(cls));
    CHECK(live == 0);
    objc_release(class_createInstance(subclass(Nil, "WithoutDealloc"), 0));
}

static void instances_are_zeroed_and_cost_one_word(void) {
    for (size_t extra = 0; extra < 200; extra++) {
        unsigned char *dirty = malloc(16 + extra);
        size_t usable = malloc_usable_size(dirty);
        for (volatile unsigned char *byte = dirty; byte < dirty + 16 + extra; byte++) *byte = 0xff;
        free(dirty);
        id object = class_createInstance(Root, extra);
        CHECK(malloc_usable_size((char *)object - sizeof(void *)) == usable);
        for (size_t i = 0; i < extra; i++) CHECK(((char *)object_getIndexedIvars(object))[i] == 0);
        object_dispose(object);
    }
    CHECK(!class_createInstance(Root, SIZE_MAX - 4));
}

static int allocs, inits;
static id counted_alloc(Class self) { return allocs++, class_createInstance(self, 0); }
static id counted_init(id self) { return inits++, self; }

static void allocation_is_skipped_only_where_vouched_for(void) {
    Class plain = subclass(Root, "Plain"), custom = subclass(plain, "Custom");
    add(meta(plain), "alloc", counted_alloc);
    add(meta(plain), "allocWithZone:", counted_alloc);
    add(plain, "init", counted_init);
    object_dispose(objc_alloc_init(plain));
    object_dispose(objc_allocWithZone(plain));
    CHECK(allocs == 2 && inits == 1);
    add(meta(plain), "_TrivialAllocInit", nothing);
    object_dispose(objc_alloc_init(custom));
    CHECK(allocs == 2 && inits == 1);
    add(meta(custom), "allocWithZone:", counted_alloc);
    add(custom, "init", counted_init);
    object_dispose(objc_alloc_init(custom));
    CHECK(allocs == 3 && inits == 2 && !objc_alloc_init(Nil));
}

static void a_swizzled_root_method_is_an_override(void) {
    id object = make(Root);
    retains = 0;
    method_setImplementation(class_getInstanceMethod(Root, SELECTOR("retain")), (IMP)noisy_retain);
    objc_release(objc_retain(object));
    objc_release(object);
    CHECK(retains == 1 && live == 0);
}

int main(void) {
    counts();
    nil_classes_and_tagged_pointers_are_not_counted();
    overrides_are_honoured_even_when_added_late();
    dealloc_runs_once();
    instances_are_zeroed_and_cost_one_word();
    allocation_is_skipped_only_where_vouched_for();
    a_swizzled_root_method_is_an_override();
    return DONE;
}
