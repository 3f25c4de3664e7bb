/* The functions that ARC code calls, and those that a root class is built on. They ignore ARC's
 * conventions, so call the ones that change a count from C or from MRC code. */
#ifndef OBJC_ARC_OBJC_ARC_H
#define OBJC_ARC_OBJC_ARC_H

#include "objc.h"

OBJC_EXPORT id objc_retain(id object);
OBJC_EXPORT void objc_release(id object);
OBJC_EXPORT id objc_autorelease(id object);
OBJC_EXPORT id objc_retainAutorelease(id object);
OBJC_EXPORT id objc_retainBlock(id block);
OBJC_EXPORT id objc_storeStrong(id *slot, id value);

/* Handoff needs the first two to be tail calls, and the last two to follow the return at once. */
OBJC_EXPORT id objc_autoreleaseReturnValue(id result);
OBJC_EXPORT id objc_retainAutoreleaseReturnValue(id result);
OBJC_EXPORT id objc_retainAutoreleasedReturnValue(id result);
OBJC_EXPORT id objc_unsafeClaimAutoreleasedReturnValue(id result);
/* The first of those without a tail call: pass __builtin_return_address(0). */
OBJC_EXPORT id objc_autoreleaseReturnValueTo_np(id result, void *returnAddress);

OBJC_EXPORT void *objc_autoreleasePoolPush(void);
OBJC_EXPORT void objc_autoreleasePoolPop(void *pool);

OBJC_EXPORT id objc_initWeak(id *slot, id value);
OBJC_EXPORT id objc_storeWeak(id *slot, id value);
OBJC_EXPORT id objc_loadWeak(id *slot);
OBJC_EXPORT id objc_loadWeakRetained(id *slot);
OBJC_EXPORT void objc_copyWeak(id *destination, id *source);
OBJC_EXPORT void objc_moveWeak(id *destination, id *source);
OBJC_EXPORT void objc_destroyWeak(id *slot);

OBJC_EXPORT id objc_alloc(Class cls) OBJC_RETURNS_RETAINED;
OBJC_EXPORT id objc_allocWithZone(Class cls) OBJC_RETURNS_RETAINED;
OBJC_EXPORT id objc_alloc_init(Class cls) OBJC_RETURNS_RETAINED;

/* For a root class's -retain, -release, -autorelease and -retainCount. They bypass any override, and
 * need an object from class_createInstance. The count is 0 during -dealloc. */
OBJC_EXPORT id objc_retain_fast_np(id object);
OBJC_EXPORT void objc_release_fast_np(id object);
OBJC_EXPORT id objc_autorelease_fast_np(id object);
OBJC_EXPORT size_t object_getRetainCount_np(id object);
/* Returns YES after the last release, and leaves it to the caller to send -dealloc. */
OBJC_EXPORT BOOL objc_release_fast_no_destroy_np(id object);
/* For a class with a count of its own: zeroes the weak references when that count runs out. */
OBJC_EXPORT BOOL objc_delete_weak_refs(id object);

/* About the calling thread's pools. The last prints to standard error. */
OBJC_EXPORT unsigned long objc_arc_autorelease_count_np(void);
OBJC_EXPORT unsigned long objc_arc_autorelease_count_for_object_np(id object);
OBJC_EXPORT void _objc_autoreleasePoolPrint(void);

/* The report of cycles sends -_visitStrongReferences: with one of these to each object that has the
 * method. A collection calls `visitor->visit(visitor, element)` for each element that it owns. */
struct objc_reference_visitor {
    void (*visit)(struct objc_reference_visitor *visitor, id element);
    void *context;
};

#endif
