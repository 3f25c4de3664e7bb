/* A result skips the pool when ARC code takes it directly, and only then. */
#include "handoff.h"

#define OPAQUE __attribute__((noinline))

OPAQUE id fresh(void) { return [Root new]; }
OPAQUE id same(id object) { return object; }

OPAQUE void receive(id (*source)(void)) {
    __attribute__((objc_precise_lifetime)) id result = source();
    CHECK(result);
}

OPAQUE void discard(id (*source)(void)) { source(); }

@interface Holder : Root
@property(strong) id value;
@end
@implementation Holder
@end

/* In a @try the call may unwind, and unoptimised code then spills the result before claiming it. */
OPAQUE static void receive_where_it_may_throw(id (*volatile source)(void)) {
    @try {
        __attribute__((objc_precise_lifetime)) id result = source();
        CHECK(result);
    } @catch (id exception) {
        abort();
    }
}

static void arc_callers_bypass_the_pool(void) {
    receive(fresh);
    discard(fresh);
    receive_where_it_may_throw(fresh);
    CHECK(live() == 0);
    Holder *holder = [Holder new];
    holder.value = holder;
    CHECK(same(holder.value) == holder);
    holder.value = nil;
    CHECK(objc_arc_autorelease_count_np() == 0);
}

int main(void) {
    arc_callers_bypass_the_pool();
    @autoreleasepool {
        /* The offer lands on each side of the edge of a page. */
        for (int i = 0; i < 1100; i++) {
            discard(remembering);
            receive(fresh);
            CHECK(live() == i + 1);
        }
    }
    @autoreleasepool {
        receive(remembering);
        discard(remembering);
        CHECK(live() == 2 && remembered_is_alive());
    }
    mrc_callers_keep_their_results();
    CHECK(live() == 0);
    return DONE;
}
