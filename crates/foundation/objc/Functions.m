/* Foundation's plain functions. */
#import "Private.h"
#include <objc/encoding.h>
#include <sys/time.h>
#include <unistd.h>

void *_NSResize(void *memory, NSUInteger count, NSUInteger size) {
    NSUInteger total;
    void *resized = __builtin_mul_overflow(count, size, &total) ? NULL : realloc(memory, total ?: 1);
    if (!resized) [NSException raise:NSMallocException format:@"cannot allocate %lu items of %lu bytes", count, size];
    return resized;
}

void *_NSScratch(NSUInteger count, NSUInteger size) {
    void *memory = _NSResize(NULL, count, size);
    [NSData dataWithBytesNoCopy:memory length:0];
    return memory;
}

NSUInteger _NSHashBytes(const void *bytes, NSUInteger length) {
    NSUInteger hash = length;
    for (NSUInteger i = 0; i < length; i++) hash = hash * 1000003 + ((const uint8_t *)bytes)[i];
    return hash;
}

static NSString *stringOrNil(const char *text) { return text ? [NSString stringWithUTF8String:text] : nil; }

NSString *NSStringFromSelector(SEL selector) { return stringOrNil(selector ? sel_getName(selector) : NULL); }
SEL NSSelectorFromString(NSString *name) { return name ? sel_registerName([name UTF8String]) : NULL; }
NSString *NSStringFromClass(Class cls) { return stringOrNil(cls ? class_getName(cls) : NULL); }
Class NSClassFromString(NSString *name) { return name ? (Class)objc_getClass([name UTF8String]) : Nil; }
NSString *NSStringFromProtocol(Protocol *protocol) { return stringOrNil(protocol ? protocol_getName(protocol) : NULL); }
Protocol *NSProtocolFromString(NSString *name) { return name ? objc_getProtocol([name UTF8String]) : nil; }

const char *NSGetSizeAndAlignment(const char *type, NSUInteger *size, NSUInteger *alignment) {
    if (size) *size = objc_sizeof_type(type);
    if (alignment) *alignment = objc_alignof_type(type);
    return objc_skip_typespec(type);
}

void NSLogv(NSString *format, va_list arguments) {
    extern char *program_invocation_short_name;
    struct timeval now;
    struct tm local;
    char stamp[32];
    gettimeofday(&now, NULL);
    strftime(stamp, sizeof stamp, "%Y-%m-%d %H:%M:%S", localtime_r(&now.tv_sec, &local));
    @autoreleasepool {
        NSString *message = [[[NSString alloc] initWithFormat:format arguments:arguments] autorelease];
        fprintf(stderr, "%s.%03d %s[%d] %s%s", stamp, (int)now.tv_usec / 1000, program_invocation_short_name, getpid(),
            [message UTF8String], [message hasSuffix:@"\n"] ? "" : "\n");
    }
}

void NSLog(NSString *format, ...) { WITH_ARGUMENTS(format, NSLogv(format, list)); }

NSRange NSUnionRange(NSRange a, NSRange b) {
    NSUInteger start = MIN(a.location, b.location);
    return NSMakeRange(start, MAX(NSMaxRange(a), NSMaxRange(b)) - start);
}

NSRange NSIntersectionRange(NSRange a, NSRange b) {
    NSUInteger start = MAX(a.location, b.location), end = MIN(NSMaxRange(a), NSMaxRange(b));
    return start <= end ? NSMakeRange(start, end - start) : NSMakeRange(0, 0);
}

NSString *NSStringFromRange(NSRange range) { return [NSString stringWithFormat:@"{%lu, %lu}", range.location, range.length]; }

NSZone *NSDefaultMallocZone(void) {
    static char zone;
    return (NSZone *)&zone;
}
NSZone *NSCreateZone(NSUInteger size, NSUInteger granularity, BOOL canFree) { return NSDefaultMallocZone(); }
void NSRecycleZone(NSZone *zone) {}
NSZone *NSZoneFromPointer(void *pointer) { return NSDefaultMallocZone(); }
void *NSZoneMalloc(NSZone *zone, NSUInteger size) { return malloc(size); }
void *NSZoneCalloc(NSZone *zone, NSUInteger count, NSUInteger size) { return calloc(count, size); }
void *NSZoneRealloc(NSZone *zone, void *pointer, NSUInteger size) { return realloc(pointer, size); }
void NSZoneFree(NSZone *zone, void *pointer) { free(pointer); }

id NSAllocateObject(Class cls, NSUInteger extraBytes, NSZone *zone) { return class_createInstance(cls, extraBytes); }
void NSDeallocateObject(id object) { object_dispose(object); }
id NSCopyObject(id object, NSUInteger extraBytes, NSZone *zone) { return object_copy(object, extraBytes); }
BOOL NSShouldRetainWithZone(id object, NSZone *zone) { return YES; }
void NSIncrementExtraRefCount(id object) { objc_retain_fast_np(object); }
BOOL NSDecrementExtraRefCountWasZero(id object) { return objc_release_fast_no_destroy_np(object); }
NSUInteger NSExtraRefCount(id object) { return MAX(object_getRetainCount_np(object), 1) - 1; }
