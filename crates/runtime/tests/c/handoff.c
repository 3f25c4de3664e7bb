/* Handoff in optimised C, which is free to turn any of these calls into a tail call. */
#include "root.h"

#ifdef __clang__
#define OPAQUE __attribute__((noinline))
#else
#define OPAQUE __attribute__((noipa))
#endif

OPAQUE static id fresh(void) { return objc_autoreleaseReturnValue(make(Root)); }

static id volatile seen;

/* The claim in here returns to the caller, just after the place that `fresh` returned to. */
OPAQUE static id own(id object) { return seen = object, objc_retainAutoreleasedReturnValue(object); }
OPAQUE static id drop(id object) { return seen = object, objc_unsafeClaimAutoreleasedReturnValue(object); }

int main(void) {
    void *pool = objc_autoreleasePoolPush();
    objc_release(objc_retainAutoreleasedReturnValue(fresh()));
    objc_unsafeClaimAutoreleasedReturnValue(fresh());
    CHECK(live == 0);
    objc_release(own(fresh()));
    drop(fresh());
    CHECK(live == 2);
    objc_autoreleasePoolPop(pool);
    CHECK(live == 0);
    return DONE;
}
