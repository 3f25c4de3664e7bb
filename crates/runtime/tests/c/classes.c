#include <objc/capabilities.h>
#include <objc/hooks.h>

#include "root.h"

static void variables_are_aligned_and_fixed_at_registration(void) {
    Class cls = objc_allocateClassPair(Root, "Shape", 24);
    CHECK(!objc_getClass("Shape") && !objc_allocateClassPair(cls, "TooEarly", 0));
    CHECK(class_addIvar(cls, "flag", 1, 0, "c") && class_addIvar(cls, "next", 1, 0, "c"));
    CHECK(class_addIvar(cls, "vector", 64, 6, "[8d]") && class_addIvar(cls, "owner", 8, 3, "@"));
    CHECK(!class_addIvar(cls, "flag", 1, 0, "c") && !class_addIvar(cls, "huge", SIZE_MAX, 0, "c"));
    objc_registerClassPair(cls);
    CHECK(!class_addIvar(cls, "late", 1, 0, "c") && !objc_allocateClassPair(Root, "Shape", 0));
    memset(object_getIndexedIvars((id)cls), 1, 24);

    id object = make(subclass(cls, "Square")), value = make(Root);
    CHECK(((uintptr_t)object + ivar_getOffset(class_getInstanceVariable(cls, "vector"))) % 64 == 0);
    void *read;
    double vector[8] = {[7] = 2.5};
    object_setInstanceVariable(object, "next", (void *)7);
    object_setInstanceVariable(object, "flag", (void *)-1);
    object_setInstanceVariable(object, "vector", vector);
    CHECK(object_getInstanceVariable(object, "next", &read) && read == (void *)7);
    CHECK(object_getInstanceVariable(object, "vector", &read) && ((double *)read)[7] == 2.5);
    CHECK(!object_getInstanceVariable(object, "absent", &read) && !read);

    Ivar owner = class_getInstanceVariable(cls, "owner");
    object_setIvarWithStrongDefault(object, owner, value);
    CHECK(object_getIvar(object, owner) == value && object_getRetainCount_np(value) == 2);
    object_setIvarWithStrongDefault(object, owner, nil);
    objc_release(value);
    objc_release(object);
    CHECK(live == 0);
}

static Class supply_root(const char *name) { return Root; }

static void names_and_hierarchy(void) {
    Class shape = objc_getClass("Shape"), square = objc_getRequiredClass("Square");
    CHECK(class_getSuperclass(meta(square)) == objc_getMetaClass("Shape") && class_getSuperclass(meta(Root)) == Root);
    CHECK(meta(meta(square)) == meta(Root) && class_isMetaClass(meta(square)) && object_isClass((id)square));
    CHECK(class_registerAlias_np(square, "Box") && !class_registerAlias_np(shape, "Box"));
    CHECK(objc_getClass("Box") == square);

    unsigned count;
    Class *all = objc_copyClassList(&count), first;
    CHECK(objc_getClassList(&first, 1) == (int)count && first == all[0] && !all[count]);
    free(all);
    objc_disposeClassPair(square);
    objc_disposeClassPair(shape);
    CHECK(objc_getClassList(NULL, 0) == (int)count - 2 && !objc_getClass("Box") && subclass(Root, "Shape"));
    _objc_lookup_class = supply_root;
    CHECK(objc_getClass("Absent") == Root && !objc_lookUpClass("Absent"));
}

static void protocols_and_properties(void) {
    Protocol *base = objc_allocateProtocol("Base"), *derived = objc_allocateProtocol("Derived");
    objc_property_attribute_t attributes[] = {{"V", "_size"}, {"long", "x"}, {"T", "{Pair<int, int>=ii}"}, {"N", ""}};
    protocol_addMethodDescription(base, SELECTOR("draw"), "v@:", NO, YES);
    protocol_addProperty(base, "size", attributes, 4, YES, YES);
    protocol_addProtocol(derived, base);
    protocol_addProtocol(base, derived);
    CHECK(!objc_getProtocol("Base"));
    objc_registerProtocol(base);
    objc_registerProtocol(derived);
    protocol_addMethodDescription(base, SELECTOR("late"), "v@:", NO, YES);
    CHECK(objc_getProtocol("Base") == base && !objc_allocateProtocol("Base"));
    CHECK_TEXT(protocol_getMethodDescription(derived, SELECTOR("draw"), NO, YES).types, "v@:");
    CHECK(!protocol_getMethodDescription(derived, SELECTOR("draw"), YES, YES).name);
    CHECK(!protocol_getMethodDescription(derived, SELECTOR("late"), NO, YES).name);
    CHECK(class_addProtocol(Root, derived) && !class_addProtocol(Root, base) && class_conformsToProtocol(Root, base));

    objc_property_t size = protocol_getProperty(derived, "size", YES, YES);
    CHECK_TEXT(property_getAttributes(size), "T{Pair<int, int>=ii},\"long\"x,N,V_size");
    unsigned count;
    objc_property_attribute_t *list = property_copyAttributeList(size, &count);
    CHECK(count == 4 && !list[4].name);
    CHECK_TEXT(list[0].value, "{Pair<int, int>=ii}");
    CHECK_TEXT(list[1].name, "long");
    free(list);

    CHECK(class_addProperty(Root, "size", attributes, 4) && !class_addProperty(Root, "size", attributes, 1));
    class_replaceProperty(Root, "size", attributes, 1);
    CHECK_TEXT(property_getAttributes(class_getProperty(objc_getClass("Shape"), "size")), "V_size");
}

static void null_arguments_give_null_results(void) {
    unsigned count = 1;
    CHECK(!class_copyMethodList(Nil, &count) && count == 0 && !class_copyIvarList(Nil, NULL));
    CHECK(!class_getInstanceMethod(Root, NULL) && !class_getMethodImplementation(Nil, NULL) && !objc_getClass(NULL));
    CHECK(!class_addMethod(Root, NULL, NULL, NULL) && !method_getName(NULL) && !method_copyReturnType(NULL));
    CHECK(!object_getClass(nil) && !object_setClass(nil, Root) && !object_copy(nil, 0) && !object_dispose(nil));
    CHECK(!protocol_conformsToProtocol(NULL, NULL) && !property_copyAttributeList(NULL, NULL) && !sel_getUid(NULL));
    CHECK_TEXT(class_getName(Nil), "nil");
}

/* A Foundation's own definition takes the place of the runtime's, in a static link too. */
void objc_enumerationMutation(id collection) {}

int main(void) {
    variables_are_aligned_and_fixed_at_registration();
    names_and_hierarchy();
    protocols_and_properties();
    null_arguments_give_null_results();
    CHECK(objc_test_capability(OBJC_CAP_ARC) && !objc_test_capability(OBJC_CAP_GARBAGE_COLLECTION));
    return DONE;
}
