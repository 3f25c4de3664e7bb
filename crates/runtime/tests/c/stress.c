/* Threads that race on purpose, for a bounded number of rounds. */
#include <objc/objc-sync.h>

#include "root.h"

enum { THREADS = 4, ALIVE = 0x600d };
static long rounds;
static Class Marked;

id objc_getProperty(id, SEL, ptrdiff_t, BOOL);
void objc_setProperty_atomic(id, SEL, id, ptrdiff_t);

static long *mark(id object) { return object_getIndexedIvars(object); }

static id make_marked(void) {
    live++;
    id object = class_createInstance(Marked, 2 * sizeof(long));
    *mark(object) = ALIVE;
    return object;
}

static void marked_dealloc(id self) {
    CHECK(*mark(self) == ALIVE);
    *mark(self) = 0;
    root_dealloc(self);
}

static void use(id object) { CHECK(!object || *mark(object) == ALIVE); }

static id slots[2];

static void *race_on_weak_slots(void *index) {
    unsigned seed = (uintptr_t)index;
    for (long i = 0; i < rounds; i++) {
        id object = make_marked(), copy;
        objc_storeWeak(&slots[rand_r(&seed) % 2], i % 5 ? object : nil);
        objc_copyWeak(&copy, &slots[rand_r(&seed) % 2]);
        id seen = objc_loadWeakRetained(i % 2 ? &copy : &slots[0]);
        objc_release(object);
        use(seen);
        objc_storeWeak(&slots[1], seen);
        objc_release(seen);
        objc_destroyWeak(&copy);
    }
    return NULL;
}

static id holder;

static void *race_on_atomic_values(void *index) {
    ptrdiff_t offset = (char *)&mark(holder)[1] - (char *)holder;
    for (long i = 0; i < rounds / 2; i++) {
        void *pool = objc_autoreleasePoolPush();
        id object = make_marked();
        if (i % 2) objc_setProperty_atomic(holder, NULL, object, offset);
        else objc_setAssociatedObject(holder, &holder, object, OBJC_ASSOCIATION_RETAIN);
        objc_release(object);
        use(objc_getProperty(holder, NULL, offset, YES));
        use(objc_getAssociatedObject(holder, &holder));
        objc_autoreleasePoolPop(pool);
    }
    objc_setProperty_atomic(holder, NULL, nil, offset);
    return NULL;
}

/* More locks than stripes, so that some share one. */
static long counters[600];

static void *race_on_locks(void *index) {
    unsigned seed = (uintptr_t)index;
    for (long i = 0; i < rounds; i++) {
        long *inner = &counters[1 + rand_r(&seed) % (COUNT(counters) - 1)];
        long *outer = i % 2 ? counters : inner;
        objc_sync_enter((id)outer), objc_sync_enter((id)inner);
        ++*outer, ++*inner;
        CHECK(objc_sync_exit((id)inner) == 0 && objc_sync_exit((id)outer) == 0);
    }
    return NULL;
}

static long as_named(id self, SEL selector) { return (long)selector; }
static long also_as_named(id self, SEL selector) { return (long)sel_getUid(sel_getName(selector)); }
static long constant(void) { return 5; }

static void *race_on_caches(void *index) {
    char name[32];
    for (long i = 0; i < rounds / 50; i++) {
        sprintf(name, "m%ld", i);
        class_replaceMethod(index ? Root : Marked, SELECTOR(name), (IMP)(i % 2 ? as_named : also_as_named), NULL);
        for (int again = 0; again < 20; again++)
            CHECK(SEND(long, holder, name) == (long)SELECTOR(name) && SEND(long, holder, "constant") == 5);
    }
    return NULL;
}

static id plain_retain(id self) { return objc_retain_fast_np(self); }

int main(int argc, char **argv) {
    rounds = argc > 1 ? 1000 : 100000;
    Marked = subclass(Root, "Marked");
    add(Marked, "dealloc", marked_dealloc);
    add(Root, "constant", constant);
    holder = make_marked();
    in_parallel(THREADS, race_on_weak_slots);
    in_parallel(THREADS, race_on_atomic_values);
    in_parallel(THREADS, race_on_caches);
    in_parallel(THREADS, race_on_locks);
    add(Marked, "retain", plain_retain);
    in_parallel(THREADS, race_on_weak_slots);
    objc_release(holder);

    long total = 0;
    for (size_t i = 0; i < COUNT(counters); i++) total += counters[i];
    CHECK(total == 2 * THREADS * rounds && live == 0 && !slots[0] && !slots[1]);
    return DONE;
}
