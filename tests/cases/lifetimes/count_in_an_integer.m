static void finish(long handle) {
    Tracer *t = (Tracer *)handle;
    [t release];
    puts("finished");
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Tracer *t = newTracer(1);
    long handle = (long)[t retain];
    [t release];
    finish(handle);
    [pool drain];
    return 0;
}
