static Tracer *find(void) {
    NSAutoreleasePool *inner = [NSAutoreleasePool new];
    Tracer *t = [[Tracer numbered:1] retain];
    [inner drain];
    return [t autorelease];
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    [find() hi];
    puts("after");
    [pool drain];
    return 0;
}
