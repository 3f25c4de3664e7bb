#include <objc/blocks_runtime.h>

#include "root.h"

void blocks_without_arc(void);

typedef long (^Counter)(void);

__attribute__((noinline)) static Counter counter(id captured) {
    __block long count = 0;
    __block id shared = captured;
    Counter step = ^{ return shared ? ++count : 0; };
    return ^{ return captured ? step() + step() : 0; };
}

static void captures_live_as_long_as_the_block(void) {
    __weak Counter weak;
    @autoreleasepool {
        __attribute__((objc_precise_lifetime)) Counter strong = counter([Root new]);
        weak = strong;
        objc_setAssociatedObject(strong, "key", [Root new], OBJC_ASSOCIATION_RETAIN_NONATOMIC);
        CHECK(strong() == 3 && weak() == 7 && live() == 2 && [strong copy] == strong);
    }
    CHECK(!weak && live() == 0);
    Counter global = ^{ return 5L; };
    weak = global;
    global = nil;
    CHECK(weak() == 5);
}

static Counter escaped;

static void weak_and_aligned_captures_survive_the_move(void) {
    __attribute__((objc_precise_lifetime)) id object = [Root new];
    __block __weak id shared = object;
    __weak id captured = object;
    __block long double wide = 2;
    escaped = ^{ return (shared != nil) + (captured != nil) + (long)((uintptr_t)&wide % 16); };
    CHECK(escaped() == 2);
    object = nil;
    CHECK(escaped() == 0);
    escaped = nil;
}

static void a_block_may_hold_itself(void) {
    __block long (^factorial)(long);
    factorial = ^long(long n) { return n ? n * factorial(n - 1) : 1; };
    CHECK(factorial(5) == 120);
    factorial = nil;
}

typedef struct {
    long values[4];
} Large;

@interface Root (FromBlocks)
+ (double)add:(long)first to:(double)second;
+ (Large)large:(long)last;
@end

static void blocks_become_methods(void) {
    Class meta = object_getClass([Root class]);
    IMP imps[600];
    for (long i = 0; i < (long)COUNT(imps); i++) {
        id kept = [Root new];
        imps[i] = imp_implementationWithBlock(^(id self, long first, double second) {
            return self == [Root class] && kept ? first + second + i : -1;
        });
    }
    class_addMethod(meta, @selector(add:to:), imps[300], NULL);
    IMP large = imp_implementationWithBlock(^(id self, long last) { return (Large){{[3] = self ? last : 0}}; });
    class_addMethod(meta, @selector(large:), large, NULL);
    CHECK([Root add:1 to:0.5] == 301.5 && [Root large:9].values[3] == 9);

    char *types = block_copyIMPTypeEncoding_np(imp_getBlock(imps[0]));
    CHECK_TEXT(types, "d@:qd");
    free(types);
    for (size_t i = 0; i < COUNT(imps); i++) CHECK(imp_removeBlock(imps[i]));
    CHECK(!imp_removeBlock(imps[0]) && !imp_getBlock(imps[0]) && !imp_getBlock((IMP)live));
}

int main(void) {
    captures_live_as_long_as_the_block();
    weak_and_aligned_captures_survive_the_move();
    a_block_may_hold_itself();
    @autoreleasepool {
        blocks_become_methods();
    }
    blocks_without_arc();
    CHECK(live() == 0);
    return DONE;
}
