int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSAutoreleasePool *inner = [NSAutoreleasePool new];
    for (int i = 1; i < 3; i++) {
        [Tracer numbered:i];
        [inner release];
        inner = [NSAutoreleasePool new];
        puts("renewed");
    }
    [inner release];
    [pool drain];
    return 0;
}
