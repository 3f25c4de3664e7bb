/* Each way of passing arguments and results, to a method, to nil, to super and through forwarding. */
#include <stdarg.h>

#include "root.h"

typedef struct {
    long a, b, c;
} Large;
typedef struct {
    double x, y;
} Point;
typedef struct {
    long location, length;
} Range;

@protocol Conventions
@optional
- (Large)large:(long)last;
- (Point)point;
- (Range)range;
- (float)single;
- (long double)extended:(long double)value;
- (double)many:(long)a :(long)b :(long)c :(long)d :(long)e :(long)f :(double)g :(Large)h :(Point)i;
- (double)sum:(int)count, ...;
@end

@interface Worker : Root <Conventions> {
  @public
    long seed;
}
@end
@implementation Worker
- (Large)large:(long)last { return (Large){seed, 2, last}; }
- (Point)point { return (Point){seed, 2.5}; }
- (Range)range { return (Range){seed, 8}; }
- (float)single { return seed + 0.25f; }
- (long double)extended:(long double)value { return value + seed; }
- (double)many:(long)a :(long)b :(long)c :(long)d :(long)e :(long)f :(double)g :(Large)h :(Point)i {
    return seed + a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + g + h.c + i.y;
}
- (double)sum:(int)count, ... {
    va_list values;
    va_start(values, count);
    double sum = seed;
    while (count--) sum += va_arg(values, double);
    va_end(values);
    return sum;
}
@end

static Worker *worker;

@interface Proxy : Root <Conventions>
@end
@implementation Proxy
- (id)forwardingTargetForSelector:(SEL)selector { return worker; }
@end

/* Its superclass has none of these, so they are forwarded from a send to super. */
@interface SubProxy : Proxy
@end
@implementation SubProxy
- (Large)large:(long)last { return [super large:last]; }
- (Point)point { return [super point]; }
@end

@interface SubWorker : Worker
@end
@implementation SubWorker
- (Large)large:(long)last { return [super large:last]; }
- (long double)extended:(long double)value { return [super extended:value]; }
- (instancetype)initAsNil {
    self = nil;
    return [super init];
}
@end

@interface Tiny : Root <Conventions>
@end
@implementation Tiny
- (Large)large:(long)last { return (Large){(uintptr_t)self >> 3, 2, last}; }
- (id)forwardingTargetForSelector:(SEL)selector { return worker; }
@end

/* With `scale` 0, every result should be zero. Later rounds find the caches filled. */
static void exercise(id<Conventions> receiver, long scale) {
    for (int round = 0; round < 20; round++) {
        Large large = [receiver large:3];
        CHECK(large.a == 7 * scale && large.c == 3 * scale);
        CHECK([receiver point].x == 7 * scale && [receiver point].y == 2.5 * scale);
        CHECK([receiver range].location == 7 * scale && [receiver range].length == 8 * scale);
        CHECK([receiver single] == 7.25 * scale && [receiver extended:0.5] == 7.5 * scale);
        CHECK([receiver many:1:2:3:4:5:6:0.5:(Large){0, 0, 100}:(Point){0, 1000}] == 1198.5 * scale);
        CHECK([receiver sum:3, 1.0, 2.0, 4.0] == 14 * scale);
    }
}

@interface Lazy : Root
@end
@interface Lazy (Resolved)
+ (long)answer;
- (void)absent;
@end
@implementation Lazy
+ (BOOL)resolveClassMethod:(SEL)selector {
    return class_addMethod(object_getClass(self), selector, imp_implementationWithBlock(^{ return 42L; }), "q@:");
}
- (void)doesNotRecognizeSelector:(SEL)selector { record(sel_getName(selector)); @throw [Root class]; }
@end

int main(void) {
    @autoreleasepool {
        SubWorker *sub = [SubWorker new];
        worker = [Worker new];
        worker->seed = sub->seed = 7;
        objc_registerSmallObjectClass_np([Tiny class], 1);
        id receivers[] = {worker, sub, [Proxy new], [SubProxy new], (__bridge id)(void *)(7 << 3 | 1)};
        for (size_t i = 0; i < COUNT(receivers); i++) exercise(receivers[i], 1);
        exercise(nil, 0);
        CHECK(![[SubWorker alloc] initAsNil] && [Lazy answer] == 42);
        worker = nil;

        static Lazy *lazy;
        lazy = [Lazy new];
        @try {
            [lazy absent];
        } @catch (id exception) {
            lazy = nil;
        }
    }
    CHECK(recorded("absent"));
    return DONE;
}
