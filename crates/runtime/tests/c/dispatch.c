#include <immintrin.h>
#include <objc/hooks.h>

#include "root.h"

static long one(void) { return 1; }
static long two(void) { return 2; }
static long number_in_name(id self, SEL selector) { return atol(sel_getName(selector) + 1); }

static void changes_reach_cached_subclasses(void) {
    Class middle = subclass(Root, "Middle"), leaf = subclass(middle, "Leaf");
    id object = make(leaf);
    SEL value = SELECTOR("value");
    CHECK(SEND(id, leaf, "retain") && !class_respondsToSelector(leaf, value));
    add(Root, "value", one);
    CHECK(class_respondsToSelector(leaf, value) && SEND(long, object, "value") == 1);
    /* A root class's instance methods are class methods too. */
    CHECK(SEND(long, leaf, "value") == 1);
    CHECK(!class_replaceMethod(middle, value, (IMP)two, "q@:") && SEND(long, object, "value") == 2);
    CHECK(!class_addMethod(middle, value, (IMP)one, "q@:"));
    method_exchangeImplementations(class_getInstanceMethod(Root, value), class_getInstanceMethod(leaf, value));
    CHECK(SEND(long, object, "value") == 1 && SEND(long, leaf, "value") == 2);

    struct objc_super above = {object, {Root}};
    for (int cached = 0; cached < 2; cached++)
        CHECK(((long (*)(struct objc_super *, SEL))untyped(objc_msgSendSuper))(&above, value) == 2);
    CHECK(class_setSuperclass(leaf, Root) == middle && SEND(long, object, "value") == 2);
    CHECK(object_setClass(object, middle) == leaf && SEND(long, object, "value") == 1);
    objc_release(object);
}

static void caches_grow(void) {
    Class cls = subclass(Root, "Large");
    char name[16];
    for (int round = 0; round < 3; round++)
        for (long i = 0; i < 1500; i++) {
            /* The gaps make the selectors' addresses irregular. */
            for (long gap = 0; gap < i % 7; gap++) sprintf(name, "g%ld_%ld", i, gap), SELECTOR(name);
            sprintf(name, "m%ld", i);
            if (round == 0) add(meta(cls), name, number_in_name);
            CHECK(SEND(long, cls, name) == i);
        }
    objc_disposeClassPair(cls);
}

static void selectors(void) {
    char name[] = "compare:";
    SEL plain = SELECTOR(name), typed = sel_registerTypedName_np(name, "q@:@");
    name[0] = 'x';
    CHECK(plain == sel_getUid("compare:") && sel_isEqual(plain, typed) && !sel_isEqual(plain, SELECTOR(name)));
    CHECK_TEXT(sel_getName(typed), "compare:");
    const char *types[1];
    sel_registerTypedName_np("compare:", "i@:@");
    CHECK(sel_copyTypes_np("compare:", types, 1) == 2 && !sel_getType_np(plain));
    CHECK_TEXT(types[0], "q@:@");
}

static int resolutions;

static BOOL resolve(Class self, SEL command, SEL missing) {
    resolutions++;
    if (class_respondsToSelector(self, missing) || sel_getName(missing)[0] != 'm') return NO;
    return class_addMethod(self, missing, (IMP)number_in_name, "q@:");
}

static IMP forward_to_two(id receiver, SEL selector) { return (IMP)two; }

static void resolution_comes_before_forwarding(void) {
    Class cls = subclass(Root, "Lazy");
    add(meta(cls), "resolveInstanceMethod:", resolve);
    id object = make(cls);
    __objc_msg_forward2 = forward_to_two;
    CHECK(SEND(long, object, "m77") == 77 && SEND(long, object, "m77") == 77 && resolutions == 1);
    CHECK(class_getInstanceMethod(cls, SELECTOR("m78")) && !class_respondsToSelector(cls, SELECTOR("other")));
    CHECK(SEND(long, object, "other") == 2);
    IMP imp = class_getMethodImplementation(cls, SELECTOR("other"));
    CHECK(imp == (IMP)_objc_msgForward && ((long (*)(id, SEL))imp)(object, SELECTOR("other")) == 2);
    objc_release(object);
}

#define AVX __attribute__((target("avx")))
AVX static double last_lane(id self, SEL selector, __m256d vector) { return vector[3]; }
AVX static void clear_vectors(void) { _mm256_zeroall(); }

AVX static void a_cache_miss_keeps_wide_arguments(void) {
    Class cls = subclass(Root, "Wide");
    add(meta(cls), "initialize", clear_vectors);
    add(meta(cls), "last:", last_lane);
    double (*send)(Class, SEL, __m256d) = untyped(objc_msgSend);
    CHECK(send(cls, SELECTOR("last:"), _mm256_setr_pd(1, 2, 3, 4)) == 4);
}

int main(void) {
    changes_reach_cached_subclasses();
    caches_grow();
    selectors();
    resolution_comes_before_forwarding();
    if (__builtin_cpu_supports("avx")) a_cache_miss_keeps_wide_arguments();
    return DONE;
}
