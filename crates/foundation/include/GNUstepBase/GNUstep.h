/* GNUstep's macros for code that is compiled both with ARC and without. */
#pragma once

#import <Foundation/NSAutoreleasePool.h>

#if __has_feature(objc_arc)
#define __GS_RETAIN(object) (object)
#define __GS_RELEASE(object)
#define __GS_AUTORELEASE(object) (object)
#define __GS_STORE(variable, owned) variable = (owned)
#define IF_NO_ARC(...)
#define DEALLOC
#define ENTER_POOL @autoreleasepool { do {
#define LEAVE_POOL } while (0); }
#else
#define __GS_RETAIN(object) [(id)(object) retain]
#define __GS_RELEASE(object) [(id)(object) release]
#define __GS_AUTORELEASE(object) [(id)(object) autorelease]
#define __GS_STORE(variable, owned) ({ id __old = (id)(variable); variable = (owned); [__old release]; })
#define IF_NO_ARC(...) __VA_ARGS__
#define DEALLOC [super dealloc];
#define ENTER_POOL { NSAutoreleasePool *__pool = [NSAutoreleasePool new]; do {
#define LEAVE_POOL } while (0); [__pool drain]; }
#define CREATE_AUTORELEASE_POOL(name) NSAutoreleasePool *name = [NSAutoreleasePool new]
#define RECREATE_AUTORELEASE_POOL(name) ({ [name drain]; name = [NSAutoreleasePool new]; })
#endif

#ifndef RETAIN
#define RETAIN(object) __GS_RETAIN(object)
#endif
#ifndef RELEASE
#define RELEASE(object) __GS_RELEASE(object)
#endif
#ifndef AUTORELEASE
#define AUTORELEASE(object) __GS_AUTORELEASE(object)
#endif
#ifndef ASSIGN
#define ASSIGN(variable, value) __GS_STORE(variable, __GS_RETAIN(value))
#endif
#ifndef ASSIGNCOPY
#define ASSIGNCOPY(variable, value) __GS_STORE(variable, [(value) copy])
#endif
#ifndef DESTROY
#define DESTROY(variable) __GS_STORE(variable, nil)
#endif
#define ASSIGNMUTABLECOPY(variable, value) __GS_STORE(variable, [(value) mutableCopy])
#define TEST_RETAIN(object) RETAIN(object)
#define TEST_RELEASE(object) RELEASE(object)
#define TEST_AUTORELEASE(object) AUTORELEASE(object)
#define IF_NO_GC(...) IF_NO_ARC(__VA_ARGS__)
