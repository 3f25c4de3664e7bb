/* GNUstep Base's header, with the part of CoreFoundation that moves ownership. On Apple's systems this
 * header brings that too, and converted code relies on it. */
#pragma once

#include_next <Foundation/NSObject.h>

#if __has_include(<CoreFoundation/CFBase.h>)
#include <CoreFoundation/CFBase.h>
#elif !defined(CFBridgingRelease)

typedef const void *CFTypeRef;

#define OBJC_ARC_BRIDGE static inline __attribute__((unused))
#if __has_feature(objc_arc)
OBJC_ARC_BRIDGE __attribute__((cf_returns_retained)) CFTypeRef CFBridgingRetain(id object) {
    return (__bridge_retained CFTypeRef)object;
}
OBJC_ARC_BRIDGE __attribute__((ns_returns_retained)) id CFBridgingRelease(CFTypeRef __attribute__((cf_consumed)) object) {
    return (__bridge_transfer id)object;
}
#else
OBJC_ARC_BRIDGE CFTypeRef CFBridgingRetain(id object) { return (CFTypeRef)[object retain]; }
OBJC_ARC_BRIDGE id CFBridgingRelease(CFTypeRef object) { return [(id)object autorelease]; }
#endif
#undef OBJC_ARC_BRIDGE

#endif
