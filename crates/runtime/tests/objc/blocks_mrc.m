#include <Block.h>

#include "root.h"

void blocks_without_arc(void) {
    id owned = [Root new];
    __block id unowned = [Root new];
    __block int calls = 0;
    void (^inner)(void) = ^{ calls += owned && unowned; };
    void (^stack)(void) = ^{ inner(); };
    CHECK([stack retain] == stack && object_getRetainCount_np(owned) == 1);
    Block_release(stack);

    void (^heap)(void) = Block_copy(stack);
    CHECK(heap != stack && Block_copy(heap) == heap);
    CHECK(object_getRetainCount_np(owned) == 2 && object_getRetainCount_np(unowned) == 1);
    [owned release];
    [heap release];
    @autoreleasepool {
        void (^second)(void) = [[stack copy] autorelease];
        heap(), second(), stack();
        Block_release(heap);
    }
    CHECK(calls == 3 && live() == 1);
    [unowned release];
}
