/* Slots, the methods of single objects, and the functions of GCC's runtime. */
#include <objc/encoding.h>
#include <objc/gcc.h>

#include "root.h"

static long one(void) { return 1; }
static long two(void) { return 2; }

static void slots(Class parent, Class child) {
    SEL value = SELECTOR("value");
    struct objc_slot *slot = objc_get_slot(child, value);
    CHECK(slot->owner == parent && slot->method == (IMP)one);
    CHECK_TEXT(slot->types, "q@:");
    CHECK(!objc_get_slot(child, SELECTOR("absent")) && !objc_get_slot2(child, SELECTOR("absent"), NULL));

    uint64_t version = 0, again = 0;
    id object = make(child);
    struct objc_slot2 *kept = objc_get_slot2(child, value, &version);
    CHECK(kept->method == (IMP)one && version == objc_method_cache_version);
    CHECK(objc_slot_lookup_version(&object, value, &again) == kept && again == version);
    add(child, "value", two);
    CHECK(version != objc_method_cache_version && objc_get_slot2(child, value, NULL)->method == (IMP)two);

    struct objc_super above = {object, {parent}};
    CHECK(objc_slot_lookup_super(&above, value)->method == (IMP)one);
    CHECK(objc_slot_lookup_super2(&above, value)->method == (IMP)one);
    objc_release(object);
    object = nil;
    CHECK(!objc_slot_lookup_version(&object, value, &again)->method(nil, value) && again == 0);
}

static void single_objects(Class parent, Class child) {
    id special = make(parent), ordinary = make(parent), weak = nil;
    int classes = objc_getClassList(NULL, 0);
    objc_storeWeak(&weak, special);
    CHECK(object_addMethod_np(special, SELECTOR("value"), (IMP)two, "q@:"));
    CHECK(!object_addMethod_np(special, SELECTOR("value"), (IMP)one, "q@:"));
    CHECK(SEND(long, special, "value") == 2 && SEND(long, ordinary, "value") == 1);
    CHECK(object_getClass(special) == parent && objc_getClassList(NULL, 0) == classes);

    live++;
    id copy = object_copy(special, 0);
    CHECK(SEND(long, copy, "value") == 1);
    CHECK(object_replaceMethod_np(special, SELECTOR("value"), (IMP)one, "q@:") == (IMP)two);
    CHECK(object_setClass(special, child) == parent && object_getClass(special) == child);
    CHECK(SEND(long, special, "value") == 1);
    objc_release(special), objc_release(ordinary), objc_release(copy);
    CHECK(!weak && live == 0);

    CHECK(object_addMethod_np((id)parent, SELECTOR("ofClass"), (IMP)two, "q@:") && SEND(long, parent, "ofClass") == 2);
    CHECK(!object_addMethod_np((id)(uintptr_t)1, SELECTOR("value"), (IMP)two, "q@:"));
}

/* A library makes objects of bare memory. */
static void uninitialised_memory(void) {
    void *memory[2] = {NULL, (void *)0x5555555555555550};
    Class fresh = subclass(Root, "Fresh");
    object_setClass((id)&memory[1], fresh);
    CHECK(memory[1] == fresh);
}

static void gccs_functions(Class parent) {
    char name[] = "Parent";
    CHECK(objc_get_class(name) == parent && objc_get_meta_class(name) == meta(parent));
    strcpy(name, "Root");
    CHECK(objc_lookup_class(name) == Root && !objc_lookup_class("Absent"));

    SEL typed = sel_registerTypedName("sole:", "v20@0:8i16");
    sel_registerTypedName("sole:", "v@:i");
    CHECK(sel_getTypedSelector("sole:") == typed && sel_isEqual(typed, SELECTOR("sole:")));
    CHECK_TEXT(sel_getTypeEncoding(typed), "v20@0:8i16");
    sel_registerTypedName("sole:", "v@:d");
    unsigned count, size, alignment;
    objc_free(sel_copyTypedSelectorList("sole:", &count));
    CHECK(!sel_getTypedSelector("sole:") && count == 3);

    struct objc_struct_layout layout;
    objc_layout_structure("{S=cdc}", &layout);
    objc_layout_finish_structure(&layout, &size, &alignment);
    CHECK(size == 24 && alignment == 8);
    CHECK_TEXT(objc_skip_offset("16@0"), "@0");
}

int main(void) {
    Class parent = subclass(Root, "Parent"), child = subclass(parent, "Child");
    CHECK(class_addMethod(parent, SELECTOR("value"), (IMP)one, "q@:"));
    slots(parent, child);
    single_objects(parent, child);
    uninitialised_memory();
    gccs_functions(parent);
    return DONE;
}
