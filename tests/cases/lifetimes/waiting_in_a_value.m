int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Tracer *a = newTracer(1);
    NSValue *v = [NSValue valueWithNonretainedObject:a];
    id b = [v nonretainedObjectValue];
    [b hi];
    [a release];
    puts("after");
    [pool drain];
    return 0;
}
