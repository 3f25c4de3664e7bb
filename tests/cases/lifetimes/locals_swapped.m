int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Tracer *a = newTracer(1), *b = newTracer(2);
    for (int i = 0; i < 3; i++) {
        Tracer *t = a;
        a = b;
        b = t;
        [a hi];
    }
    [a release];
    puts("mid");
    [b release];
    puts("after");
    [pool drain];
    return 0;
}
