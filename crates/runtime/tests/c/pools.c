#include "root.h"

static void fill(long count) {
    while (count--) objc_autorelease(make(Root));
}

static void boundaries_hold_wherever_they_fall_in_a_page(void) {
    for (long before = 500; before < 520; before++) {
        void *outer = objc_autoreleasePoolPush();
        fill(before);
        for (long count = 0; count < 1500; count = 4 * count + 1) {
            void *inner = objc_autoreleasePoolPush();
            fill(count);
            CHECK((long)objc_arc_autorelease_count_np() == before + count);
            objc_autoreleasePoolPop(inner);
            CHECK(live == before);
        }
        objc_autoreleasePoolPush();
        fill(3);
        objc_autoreleasePoolPop(outer);
        CHECK(live == 0);
    }
}

static void fertile_dealloc(id self) {
    void *pool = objc_autoreleasePoolPush();
    fill(600);
    objc_autoreleasePoolPop(pool);
    fill(1200);
    root_dealloc(self);
}

static Class Fertile;

static void dealloc_may_use_pools_during_a_pop(void) {
    void *pool = objc_autoreleasePoolPush();
    fill(1);
    id object = objc_retainAutorelease(objc_autorelease(make(Fertile)));
    CHECK(objc_arc_autorelease_count_for_object_np(object) == 2);
    objc_autoreleasePoolPop(pool);
    CHECK(live == 0);
}

static pthread_key_t later_key;
static void later_destructor(void *value) { fill(2); }

static void *leave_pools_open(void *index) {
    fill(700);
    objc_autoreleasePoolPush();
    objc_autorelease(make(Fertile));
    pthread_setspecific(later_key, &later_key);
    if (index) pthread_exit(NULL);
    return NULL;
}

int main(void) {
    Fertile = subclass(Root, "Fertile");
    add(Fertile, "dealloc", fertile_dealloc);
    boundaries_hold_wherever_they_fall_in_a_page();
    dealloc_may_use_pools_during_a_pop();
    pthread_key_create(&later_key, later_destructor);
    in_parallel(2, leave_pools_open);
    CHECK(live == 0);
    return DONE;
}
