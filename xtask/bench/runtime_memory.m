// Bytes of heap per object, with the runtime's side tables and the allocator's overhead.
// Like runtime_ops.m, it is compiled once and linked against each runtime.
#include <malloc.h>
#include <stdio.h>

id class_createInstance(Class, size_t), objc_initWeak(id *, id), objc_retainBlock(id);

__attribute__((objc_root_class))
@interface Cell {
    Class isa;
}
@end

@implementation Cell
+ (id)makeWithExtraBytes:(size_t)extra { return class_createInstance(self, extra); }
@end

enum { COUNT = 100000 };
static id slots[COUNT];

static void object_of_16_bytes(long i) { slots[i] = [Cell makeWithExtraBytes:8]; }
static void object_of_8_to_128_bytes(long i) { slots[i] = [Cell makeWithExtraBytes:i % 16 * 8]; }
static void object_with_weak_reference(long i) { objc_initWeak(&slots[i], [Cell makeWithExtraBytes:8]); }

static void block_of_1_or_2_captures(long i) {
    long other = -i;
    slots[i] = i % 2 ? objc_retainBlock(^{ return i; }) : objc_retainBlock(^{ return i + other; });
}

static double in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void measure(const char *name, void (*make)(long)) {
    make(0);
    double before = in_use();
    for (long i = 1; i < COUNT; i++) make(i);
    printf("%-26s %8.2f\n", name, (in_use() - before) / (COUNT - 1));
}

#define MEASURE(make) measure(#make, make)

int main(void) {
    MEASURE(object_of_16_bytes);
    MEASURE(object_of_8_to_128_bytes);
    MEASURE(block_of_1_or_2_captures);
    MEASURE(object_with_weak_reference);
}
