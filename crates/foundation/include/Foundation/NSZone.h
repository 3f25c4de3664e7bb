#pragma once

#import <Foundation/NSObjCRuntime.h>

/* There is one heap, so every zone means the same. */
typedef struct _NSZone NSZone;

FOUNDATION_EXPORT NSZone *NSDefaultMallocZone(void);
FOUNDATION_EXPORT NSZone *NSCreateZone(NSUInteger size, NSUInteger granularity, BOOL canFree);
FOUNDATION_EXPORT void NSRecycleZone(NSZone *zone);
FOUNDATION_EXPORT NSZone *NSZoneFromPointer(void *pointer);
FOUNDATION_EXPORT void *NSZoneMalloc(NSZone *zone, NSUInteger size);
FOUNDATION_EXPORT void *NSZoneCalloc(NSZone *zone, NSUInteger count, NSUInteger size);
FOUNDATION_EXPORT void *NSZoneRealloc(NSZone *zone, void *pointer, NSUInteger size);
FOUNDATION_EXPORT void NSZoneFree(NSZone *zone, void *pointer);

NS_INLINE NS_AUTOMATED_REFCOUNT_UNAVAILABLE id NSMakeCollectable(CFTypeRef CF_CONSUMED object) {
#if __has_feature(objc_arc)
    return nil;
#else
    return (id)object;
#endif
}
