int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Tracer *spare = nil;
    for (int i = 0; i < 3; i++) {
        Tracer *first = spare ? spare : newTracer(i);
        Tracer *second = newTracer(10 + i);
        spare = nil;
        if (i < 2) {
            spare = second;
            second = nil;
        }
        [first release];
        [second release];
    }
    [pool drain];
    return 0;
}
