int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    __block Tracer *best = nil;
    [@[ [Tracer numbered:2], [Tracer numbered:5] ] enumerateObjectsUsingBlock:^(Tracer *each, NSUInteger at, BOOL *stop) {
        if (!best || each->n > best->n) {
            [best release];
            best = [each retain];
        }
    }];
    [pool drain];
    [best hi];
    [best release];
    puts("released");
    return 0;
}
