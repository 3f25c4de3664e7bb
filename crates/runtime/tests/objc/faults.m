/* Mistakes, of which the first argument picks one. */
#include "root.h"

__attribute__((weak)) void leak_without_arc(int is_cycle);

@interface Failure : Root
@end
@implementation Failure
- (id)name { return @"RangeError"; }
- (id)reason { return @"index 3 is out of bounds"; }
@end

static void uncaught(void) { @throw [Failure new]; }

static void uncaught_through_finally(void) {
    @try {
        uncaught();
    } @finally {
        record("finally");
    }
}

static void call_freed_block(void) {
    __unsafe_unretained void (^dangling)(void);
    {
        const char *event = "called";
        void (^block)(void) = ^{ record(event); };
        dangling = block;
    }
    dangling();
}

@interface Node : Root
@property(nonatomic, strong) id next;
@property(nonatomic, weak) id parent;
@property(nonatomic, unsafe_unretained) id owner;
@property(nonatomic, copy) id (^handler)(void);
@end
@implementation Node
@end
@interface Leaf : Node
@end
@implementation Leaf
@end

@interface Bag : Root {
  @public
    void *element;
}
@end
@implementation Bag
- (void)_visitStrongReferences:(struct objc_reference_visitor *)visitor { visitor->visit(visitor, (__bridge id)element); }
@end

#pragma clang diagnostic ignored "-Warc-retain-cycles"

static void cycles(void) {
    for (int i = 0; i < 2; i++) {
        Node *node = [Node new];
        node.next = node;
    }
    Node *capturing = [Node new];
    capturing.handler = ^{ return capturing; };
    __block Node *shared = [Node new];
    shared.handler = ^{ return shared; };

    Leaf *leaf = [Leaf new];
    leaf.next = [Node new];
    objc_setAssociatedObject(leaf.next, "key", leaf, OBJC_ASSOCIATION_RETAIN);

    Bag *bag = [Bag new];
    Node *element = [Node new];
    element.next = bag;
    bag->element = (__bridge_retained void *)element;
    leak_without_arc(1);
}

/* Each object here is alive, and points back to itself in a way that does not own. */
static void no_cycles(void) {
    static Node *nodes[3];
    for (int i = 0; i < 3; i++) nodes[i] = [Node new], nodes[i].parent = nodes[i].owner = nodes[i];
    __weak id weak = nodes[0];
    __unsafe_unretained id unretained = nodes[1];
    __block __weak id shared = nodes[2];
    nodes[0].handler = ^{ return weak; };
    nodes[1].handler = ^{ return unretained; };
    nodes[2].handler = ^{ return shared; };
    leak_without_arc(0);
}

int main(int argc, char **argv) {
    static const struct fault faults[] = {
        FAULT(uncaught), FAULT(uncaught_through_finally), FAULT(call_freed_block), FAULT(cycles), FAULT(no_cycles),
    };
    @autoreleasepool {
        return commit_fault(argv[1], faults, COUNT(faults));
    }
}
