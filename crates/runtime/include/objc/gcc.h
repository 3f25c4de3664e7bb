/* What GCC's runtime has under names of its own, for code that was written against it. */
#ifndef OBJC_ARC_GCC_H
#define OBJC_ARC_GCC_H

#include "runtime.h"

/* The first is objc_getClass, and the others abort if there is no such class. */
OBJC_EXPORT Class objc_lookup_class(const char *name);
OBJC_EXPORT Class objc_get_class(const char *name);
OBJC_EXPORT Class objc_get_meta_class(const char *name);
/* Sets the hook _objc_lookup_class. */
typedef Class (*objc_get_unknown_class_handler)(const char *name);
OBJC_EXPORT objc_get_unknown_class_handler objc_setGetUnknownClassHandler(objc_get_unknown_class_handler handler);

OBJC_EXPORT IMP get_imp(Class cls, SEL name);
OBJC_EXPORT IMP method_get_imp(Method method);
OBJC_EXPORT struct objc_method_description *method_getDescription(Method method);

OBJC_EXPORT SEL sel_registerTypedName(const char *name, const char *types);
OBJC_EXPORT const char *sel_getTypeEncoding(SEL selector);
/* NULL unless the name is known with exactly one signature. */
OBJC_EXPORT SEL sel_getTypedSelector(const char *name);
OBJC_EXPORT SEL *sel_copyTypedSelectorList(const char *name, unsigned *count);

/* The C library's functions, but they abort when memory runs out. */
OBJC_EXPORT void *objc_malloc(size_t size);
OBJC_EXPORT void *objc_atomic_malloc(size_t size);
OBJC_EXPORT void *objc_calloc(size_t count, size_t size);
OBJC_EXPORT void *objc_realloc(void *memory, size_t size);
OBJC_EXPORT void objc_free(void *memory);

#endif
