/* A root class made at run time, so that C alone can test the runtime. */
#pragma once

#include <stdatomic.h>

#include "../check.h"

#define SELECTOR(name) sel_registerName(name)
/* GCC warns of a call through a cast that it can see. */
static inline void *untyped(void *function) { return function; }
#define SEND(type, receiver, name) ((type (*)(id, SEL))untyped(objc_msgSend))((id)(receiver), SELECTOR(name))

static Class Root;
static atomic_long live;

static inline void add(Class cls, const char *name, void *function) {
    CHECK(class_addMethod(cls, SELECTOR(name), (IMP)function, NULL));
}

static inline Class meta(Class cls) { return object_getClass((id)cls); }

static inline Class subclass(Class superclass, const char *name) {
    Class cls = objc_allocateClassPair(superclass, name, 0);
    CHECK(cls);
    objc_registerClassPair(cls);
    return cls;
}

static inline id make(Class cls) {
    live++;
    return class_createInstance(cls, 0);
}

static inline void root_dealloc(id self) {
    live--;
    object_dispose(self);
}

static inline void nothing(void) {}

__attribute__((constructor)) static void define_root(void) {
    Root = subclass(Nil, "Root");
    add(Root, "_ARCCompliantRetainRelease", nothing);
    add(Root, "retain", objc_retain_fast_np);
    add(Root, "release", objc_release_fast_np);
    add(Root, "autorelease", objc_autorelease_fast_np);
    add(Root, "dealloc", root_dealloc);
}
