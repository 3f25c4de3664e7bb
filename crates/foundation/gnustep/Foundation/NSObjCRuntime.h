/* GNUstep Base's header, which its others import, with the functions that move ownership out of ARC and back.
 * On Apple's systems Foundation brings those too, and converted code relies on them. Code without ARC gets
 * nothing more, since it may have definitions of its own. */
#pragma once

#include_next <Foundation/NSObjCRuntime.h>

#if __has_feature(objc_arc) && __has_include(<CoreFoundation/CFBase.h>)
#include <CoreFoundation/CFBase.h>
#elif __has_feature(objc_arc) && !defined(CFBridgingRelease)

typedef const void *CFTypeRef;

static inline __attribute__((cf_returns_retained)) CFTypeRef CFBridgingRetain(id object) {
    return (__bridge_retained CFTypeRef)object;
}

static inline __attribute__((ns_returns_retained)) id CFBridgingRelease(CFTypeRef __attribute__((cf_consumed)) object) {
    return (__bridge_transfer id)object;
}

#endif
