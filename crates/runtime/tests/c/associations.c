#include <objc/objc-sync.h>

#include "root.h"

static char key, other_key;
static id owner;

static id copy(id self) { return make(Root); }

static void policies(void) {
    id value = make(Root);
    objc_setAssociatedObject(owner, &key, (id)1234, OBJC_ASSOCIATION_ASSIGN);
    CHECK(objc_getAssociatedObject(owner, &key) == (id)1234 && !objc_getAssociatedObject(owner, &other_key));
    objc_setAssociatedObject(owner, &key, value, OBJC_ASSOCIATION_RETAIN_NONATOMIC);
    objc_setAssociatedObject(owner, &key, value, OBJC_ASSOCIATION_RETAIN);
    CHECK(object_getRetainCount_np(value) == 2);
    objc_setAssociatedObject(owner, &other_key, value, OBJC_ASSOCIATION_COPY_NONATOMIC);
    CHECK(objc_getAssociatedObject(owner, &other_key) != value && live == 3);
    objc_release(value);

    void *pool = objc_autoreleasePoolPush();
    CHECK(objc_getAssociatedObject(owner, &key) == value);
    objc_removeAssociatedObjects(owner);
    CHECK(live == 2 && !objc_getAssociatedObject(owner, &key));
    objc_autoreleasePoolPop(pool);
    CHECK(live == 1);
}

static void attach(id target, Class cls) {
    id value = make(cls);
    objc_setAssociatedObject(target, &key, value, OBJC_ASSOCIATION_RETAIN_NONATOMIC);
    objc_release(value);
}

static void dealloc_attaches_more(id self) {
    attach(owner, Root);
    root_dealloc(self);
}

static void values_go_with_their_owner(void) {
    Class cls = subclass(Root, "Persistent");
    add(cls, "dealloc", dealloc_attaches_more);
    attach(owner, cls);
    objc_release(owner);
    CHECK(live == 0);

    attach((id)cls, Root);
    attach((id)0x29, Root);
    objc_setAssociatedObject((id)0x29, &key, nil, OBJC_ASSOCIATION_ASSIGN);
    CHECK(live == 1);
    objc_disposeClassPair(cls);
    CHECK(live == 0);
}

static void *fail_to_unlock(void *index) {
    CHECK(objc_sync_exit((id)8) == OBJC_SYNC_NOT_OWNING_THREAD_ERROR);
    /* Many of these share a stripe with a lock that the main thread holds. */
    for (uintptr_t address = 5000; address < 6000; address++)
        CHECK(objc_sync_enter((id)address) == 0 && objc_sync_exit((id)address) == 0);
    return NULL;
}

static void locks_are_recursive_and_independent(void) {
    for (int depth = 0; depth < 2; depth++)
        for (uintptr_t address = 0; address < 2000; address++) CHECK(objc_sync_enter((id)address) == 0);
    in_parallel(1, fail_to_unlock);
    for (int depth = 0; depth < 3; depth++)
        for (uintptr_t address = 1; address < 2000; address++)
            CHECK(objc_sync_exit((id)address) == (depth < 2 ? 0 : OBJC_SYNC_NOT_OWNING_THREAD_ERROR));
}

int main(void) {
    add(Root, "copy", copy);
    owner = make(Root);
    policies();
    values_go_with_their_owner();
    locks_are_recursive_and_independent();
    return DONE;
}
