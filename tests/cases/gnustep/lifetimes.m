// Counts, weak references and associations on the library's own classes, and on subclasses of them.
#import <Foundation/Foundation.h>
#include <objc/objc-arc.h>
#include <objc/runtime.h>

#define REPORTS_DEALLOC - (void)dealloc { printf("-[%s dealloc]\n", class_getName(object_getClass(self))); }

@interface Witness : NSObject
@end
@implementation Witness
REPORTS_DEALLOC
@end

// Its superclass's variables are at the offsets that GCC gave them.
@interface Failure : NSError {
@public
    char mark;
    long double precise;
    Witness *witness;
    __weak id observer;
}
@end
@implementation Failure
REPORTS_DEALLOC
@end

@interface Relay : NSProxy
@property Witness *witness;
@end
@implementation Relay
REPORTS_DEALLOC
@end

@interface Sized : NSObject
@end
@implementation Sized
REPORTS_DEALLOC
- (Class)firstWord { return ((Class *)(__bridge void *)self)[0]; }
@end

static void lives_until_released(const char *what, id (^make)(void)) {
    static char key;
    __weak id weak;
    @autoreleasepool {
        __attribute__((objc_precise_lifetime)) id object = make();
        weak = object;
        objc_setAssociatedObject(object, &key, [Witness new], OBJC_ASSOCIATION_RETAIN);
        printf("%s: %s\n", what, weak == object ? "alive" : "lost");
    }
    printf("%s: %s\n", what, weak ? "leaked" : "gone");
}

int main(void) {
    @autoreleasepool {
        lives_until_released("array", ^{ return [NSMutableArray arrayWithObject:[Witness new]]; });
        lives_until_released("string", ^{ return [NSString stringWithFormat:@"number %d of many", 7]; });
        // Its -release is the library's own, and calls NSDecrementExtraRefCountWasZero.
        lives_until_released("index path", ^{ return [NSIndexPath indexPathWithIndex:77]; });
        lives_until_released("proxy", ^{
            Relay *relay = [Relay alloc];
            relay.witness = [Witness new];
            return relay;
        });
        lives_until_released("error", ^{
            Failure *failure = [Failure errorWithDomain:@"domain" code:42 userInfo:nil];
            failure->mark = 'x', failure->precise = 1.5, failure->witness = [Witness new], failure->observer = failure;
            printf("%s %ld %c %.1Lf aligned %d\n", [[failure domain] UTF8String], (long)[failure code], failure->mark,
                   failure->precise, (uintptr_t)&failure->precise % 16 == 0);
            return failure;
        });
        // The runtime allocates it, and the library frees it.
        lives_until_released("instance", ^{ return class_createInstance([Sized class], 24); });

        __attribute__((objc_precise_lifetime)) id counted = [Witness new];
        NSIncrementExtraRefCount(counted);
        printf("extra %lu", (unsigned long)NSExtraRefCount(counted));
        printf(", was last %d", NSDecrementExtraRefCountWasZero(counted));
        printf(", extra %lu\n", (unsigned long)NSExtraRefCount(counted));

        __weak NSString *literal = @"short";
        printf("%s %s\n", [literal UTF8String], class_getName([[Sized new] firstWord]));
    }
    return 0;
}
