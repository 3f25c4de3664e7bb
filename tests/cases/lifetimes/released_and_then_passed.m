static void drop(NSMutableSet *s, id x) {
    [s removeObject:x];
    puts("dropped");
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableSet *s = [NSMutableSet set];
    Tracer *a = newTracer(1);
    [s addObject:a];
    [a release];
    drop(s, a);
    puts("after");
    [pool drain];
    return 0;
}
