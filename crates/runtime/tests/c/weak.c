#include "root.h"

static int holds(id *slot, id expected) {
    id loaded = objc_loadWeakRetained(slot);
    objc_release(loaded);
    return loaded == expected;
}

static void every_operation(void) {
    id first = make(Root), second = make(Root), slot, copy;
    /* On the heap, so that valgrind sees any write after it is given up. */
    id *moved = malloc(sizeof(id));
    CHECK(objc_initWeak(moved, first) == first && object_getRetainCount_np(first) == 1);
    objc_copyWeak(&copy, moved);
    objc_moveWeak(&slot, moved);
    free(moved);
    CHECK(holds(&slot, first) && objc_storeWeak(&slot, first) == first && objc_storeWeak(&slot, second) == second);
    objc_release(first);
    CHECK(holds(&copy, nil) && holds(&slot, second));

    void *pool = objc_autoreleasePoolPush();
    CHECK(objc_loadWeak(&slot) == second);
    objc_release(second);
    CHECK(live == 1);
    objc_autoreleasePoolPop(pool);
    CHECK(slot == nil && live == 0);

    CHECK(objc_storeWeak(&slot, (id)0x15) == (id)0x15 && holds(&slot, (id)0x15));
    objc_destroyWeak(&slot);
}

/* Random stores and releases, against a plain array of what each slot should hold. */
static void many_slots_and_objects(void) {
    enum { OBJECTS = 1500, SLOTS = 4000 };
    static id objects[OBJECTS], slots[SLOTS];
    static int target[SLOTS];
    unsigned seed = 7;
    for (int i = 1; i < OBJECTS; i++) objects[i] = make(Root);
    for (int step = 0; step < 30000; step++) {
        int slot = rand_r(&seed) % SLOTS, object = rand_r(&seed) % (step % 2 ? 4 : OBJECTS);
        CHECK(holds(&slots[slot], objects[target[slot]]));
        objc_storeWeak(&slots[slot], objects[target[slot] = object]);
        if (step % 20 == 0 && object >= 4) objc_storeStrong(&objects[object], nil);
    }
    for (int i = 0; i < OBJECTS; i++) objc_release(objects[i]);
    for (int i = 0; i < SLOTS; i++) CHECK(!slots[i]);
}

static id watcher;

static void dealloc_is_too_late(id self) {
    id late;
    CHECK(holds(&watcher, nil) && !objc_initWeak(&late, self) && !objc_storeWeak(&late, self) && !late);
    root_dealloc(self);
}

static int retains;
static id noisy_retain(id self) { return retains++, objc_retain_fast_np(self); }
static BOOL refuse(void) { return NO; }

static void deallocating_and_overriding_objects(void) {
    Class cls = subclass(Root, "Late");
    add(cls, "dealloc", dealloc_is_too_late);
    for (int overrides = 0; overrides < 2; overrides++) {
        if (overrides) add(cls, "retain", noisy_retain);
        id object = make(cls);
        objc_storeWeak(&watcher, object);
        CHECK(holds(&watcher, object) && retains == overrides);
        objc_release(object);
    }
    id object = make(Root);
    objc_storeWeak(&watcher, object);
    root_dealloc(object);
    CHECK(!watcher);

    add(cls, "allowsWeakReference", refuse);
    object = make(cls);
    CHECK(!objc_storeWeak(&watcher, object));
    objc_release(object);
}

/* An object with its own memory and count. The runtime must not touch the word before it. */
struct foreign {
    Class isa;
    int count;
};
static id foreign_retain(struct foreign *self) { return self->count++, (id)self; }
static void foreign_release(struct foreign *self) {
    if (--self->count == 0) free(objc_destructInstance((id)self));
}

static void objects_from_another_allocator(void) {
    Class cls = subclass(Nil, "Foreign");
    add(cls, "retain", foreign_retain);
    add(cls, "release", foreign_release);
    struct foreign *object = malloc(sizeof *object);
    *object = (struct foreign){cls, 1};
    id value = make(Root);
    objc_setAssociatedObject((id)object, &watcher, value, OBJC_ASSOCIATION_RETAIN_NONATOMIC);
    objc_release(value);
    objc_storeWeak(&watcher, (id)object);
    CHECK(holds(&watcher, (id)object) && object->count == 1);
    add(cls, "retainWeakReference", refuse);
    CHECK(holds(&watcher, nil));
    objc_release((id)object);
    CHECK(!watcher && live == 0);
}

static void classes(void) {
    Class cls = subclass(Root, "Passing");
    objc_storeWeak(&watcher, (id)cls);
    CHECK(holds(&watcher, (id)cls));
    objc_disposeClassPair(cls);
    CHECK(!watcher);
}

int main(void) {
    every_operation();
    many_slots_and_objects();
    deallocating_and_overriding_objects();
    objects_from_another_allocator();
    classes();
    CHECK(live == 0);
    return DONE;
}
