int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *all = [NSMutableArray array];
    Tracer *t = nil;
    for (int i = 0; i < 2; i++) {
        id inner = [NSAutoreleasePool new];
        t = [Tracer numbered:i];
        [all addObject:t];
        [all removeAllObjects];
        [inner release];
        puts("pass");
    }
    [pool drain];
    return 0;
}
