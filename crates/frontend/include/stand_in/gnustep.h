/* Read in place of a missing GNUstepBase header: macros that serve both MRC and ARC. */

#import <stand_in/foundation.h>

#if __has_feature(objc_arc)

#ifndef RETAIN
#define RETAIN(object) (object)
#endif
#ifndef RELEASE
#define RELEASE(object)
#endif
#ifndef AUTORELEASE
#define AUTORELEASE(object) (object)
#endif
#ifndef TEST_RETAIN
#define TEST_RETAIN(object) (object)
#endif
#ifndef TEST_RELEASE
#define TEST_RELEASE(object)
#endif
#ifndef TEST_AUTORELEASE
#define TEST_AUTORELEASE(object) (object)
#endif
#ifndef ASSIGN
#define ASSIGN(variable, value) variable = (value)
#endif
#ifndef ASSIGNCOPY
#define ASSIGNCOPY(variable, value) variable = [(value) copy]
#endif
#ifndef ASSIGNMUTABLECOPY
#define ASSIGNMUTABLECOPY(variable, value) variable = [(value) mutableCopy]
#endif
#ifndef DESTROY
#define DESTROY(variable) variable = nil
#endif
#ifndef DEALLOC
#define DEALLOC
#endif
#ifndef ENTER_POOL
#define ENTER_POOL @autoreleasepool {
#endif
#ifndef LEAVE_POOL
#define LEAVE_POOL }
#endif
#ifndef IF_NO_ARC
#define IF_NO_ARC(code)
#endif
#ifndef IF_NO_GC
#define IF_NO_GC(code)
#endif

#else

#define __OBJC_ARC_STORE(variable, owned) ({ id __old = variable; variable = owned; [__old release]; })
#ifndef RETAIN
#define RETAIN(object) [(id)(object) retain]
#endif
#ifndef RELEASE
#define RELEASE(object) [(id)(object) release]
#endif
#ifndef AUTORELEASE
#define AUTORELEASE(object) [(id)(object) autorelease]
#endif
#ifndef TEST_RETAIN
#define TEST_RETAIN(object) [(id)(object) retain]
#endif
#ifndef TEST_RELEASE
#define TEST_RELEASE(object) [(id)(object) release]
#endif
#ifndef TEST_AUTORELEASE
#define TEST_AUTORELEASE(object) [(id)(object) autorelease]
#endif
#ifndef ASSIGN
#define ASSIGN(variable, value) __OBJC_ARC_STORE(variable, [(id)(value) retain])
#endif
#ifndef ASSIGNCOPY
#define ASSIGNCOPY(variable, value) __OBJC_ARC_STORE(variable, [(id)(value) copy])
#endif
#ifndef ASSIGNMUTABLECOPY
#define ASSIGNMUTABLECOPY(variable, value) __OBJC_ARC_STORE(variable, [(id)(value) mutableCopy])
#endif
#ifndef DESTROY
#define DESTROY(variable) __OBJC_ARC_STORE(variable, nil)
#endif
#ifndef DEALLOC
#define DEALLOC [super dealloc];
#endif
#ifndef ENTER_POOL
#define ENTER_POOL { NSAutoreleasePool *__pool = [NSAutoreleasePool new];
#endif
#ifndef LEAVE_POOL
#define LEAVE_POOL [__pool drain]; }
#endif
#ifndef IF_NO_ARC
#define IF_NO_ARC(code) code
#endif
#ifndef IF_NO_GC
#define IF_NO_GC(code) code
#endif

#endif

/* These have no ARC form. */
#ifndef CREATE_AUTORELEASE_POOL
#define CREATE_AUTORELEASE_POOL(name) NSAutoreleasePool *name = [NSAutoreleasePool new]
#endif
#ifndef RECREATE_AUTORELEASE_POOL
#define RECREATE_AUTORELEASE_POOL(name) DESTROY(name); name = [NSAutoreleasePool new]
#endif

#ifndef _
#define _(text) NSLocalizedString(text, nil)
#endif
#ifndef __
#define __(text) text
#endif
#ifndef GS_EXPORT
#define GS_EXPORT extern
#endif
#ifndef GS_DECLARE
#define GS_DECLARE
#endif
#ifndef GS_EXPORT_CLASS
#define GS_EXPORT_CLASS
#endif
#ifndef GS_ROOT_CLASS
#define GS_ROOT_CLASS NS_ROOT_CLASS
#endif
#ifndef GS_UNUSED_ARG
#define GS_UNUSED_ARG __attribute__((unused))
#endif
#ifndef GS_UNUSED_FUNC
#define GS_UNUSED_FUNC __attribute__((unused))
#endif
#ifndef GS_UNUSED_IVAR
#define GS_UNUSED_IVAR __attribute__((unused))
#endif
#ifndef GS_ATTRIB_PRIVATE
#define GS_ATTRIB_PRIVATE
#endif
#ifndef GS_DEPRECATED_FUNC
#define GS_DEPRECATED_FUNC
#endif
#ifndef GS_GENERIC_CLASS
#define GS_GENERIC_CLASS(name, ...) name<__VA_ARGS__>
#endif
#ifndef GS_API_VERSION
#define GS_API_VERSION(added, removed) 1
#endif
#ifndef OS_API_VERSION
#define OS_API_VERSION(added, removed) 1
#endif
