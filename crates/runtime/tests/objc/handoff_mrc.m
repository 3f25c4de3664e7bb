#include "handoff.h"

static id volatile remembered;

/* Returns an ARC function's result at once, but keeps it too, trusting the pool. */
id remembering(void) { return remembered = fresh(); }

int remembered_is_alive(void) { return object_getRetainCount_np(remembered) == 1; }

static id borrowed(void) { return remembered; }

void mrc_callers_keep_their_results(void) {
    @autoreleasepool {
        remembered = fresh();
        /* The object is on top of the pool, and was the last to be offered. */
        receive(borrowed);
        discard(borrowed);
        CHECK(live() == 1 && remembered_is_alive());
    }
    CHECK(live() == 0);
}
