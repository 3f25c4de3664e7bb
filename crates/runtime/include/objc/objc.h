/* The basic types of Objective-C. */
#ifndef OBJC_ARC_OBJC_H
#define OBJC_ARC_OBJC_H

#include <stddef.h>
#include <stdint.h>

/* Libraries test this to learn that the GNUstep ABI and its `_np` functions are there. */
#ifndef __GNUSTEP_RUNTIME__
#define __GNUSTEP_RUNTIME__
#endif

#ifdef __cplusplus
#define OBJC_EXPORT extern "C"
#else
#define OBJC_EXPORT extern
#endif

#if defined(__OBJC__) && defined(__has_feature)
/* In both modes, so that a file which is read as MRC shows what these fields are under ARC. */
#ifdef __clang__
#define OBJC_UNRETAINED __unsafe_unretained
#endif
#if __has_feature(objc_arc)
#define OBJC_RETURNS_RETAINED __attribute__((ns_returns_retained))
#endif
#endif
#ifndef OBJC_UNRETAINED
#define OBJC_UNRETAINED
#endif
#ifndef OBJC_RETURNS_RETAINED
#define OBJC_RETURNS_RETAINED
#endif

typedef struct objc_class *Class;

/* Use object_getClass instead of `isa`: a tagged pointer has no fields. */
typedef struct objc_object {
    OBJC_UNRETAINED Class isa;
} *id;

/* Equal selectors may have different addresses. Compare them with sel_isEqual. */
typedef struct objc_selector *SEL;

/* Cast it to the method's real type to call it. */
typedef id (*IMP)(id, SEL, ...);

typedef unsigned char BOOL;

#if defined(__OBJC__) && defined(__has_feature) && !defined(YES)
#if __has_feature(objc_bool)
#define YES __objc_yes
#define NO __objc_no
#endif
#endif
#ifndef YES
#define YES ((BOOL)1)
#define NO ((BOOL)0)
#endif

#ifndef nil
#if defined(__cplusplus) && __cplusplus >= 201103L
#define nil nullptr
#else
#define nil NULL
#endif
#endif
#ifndef Nil
#define Nil nil
#endif

OBJC_EXPORT const char *sel_getName(SEL selector);
OBJC_EXPORT SEL sel_registerName(const char *name);
OBJC_EXPORT SEL sel_getUid(const char *name);
OBJC_EXPORT BOOL sel_isEqual(SEL first, SEL second);
OBJC_EXPORT const char *object_getClassName(id object);
/* The extra bytes that were asked of class_createInstance or objc_allocateClassPair. */
OBJC_EXPORT void *object_getIndexedIvars(id object);

#endif
