static NSMutableArray *all;
static void drop(Tracer *t) {
    [all removeObject:t];
    puts("dropped");
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    all = [NSMutableArray new];
    Tracer *t;
    @autoreleasepool {
        t = [Tracer numbered:1];
        [all addObject:t];
    }
    drop(t);
    [all release];
    [pool drain];
    return 0;
}
