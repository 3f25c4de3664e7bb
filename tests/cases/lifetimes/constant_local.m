int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Tracer *const t = newTracer(1);
    [t release];
    puts("after");
    [pool drain];
    return 0;
}
