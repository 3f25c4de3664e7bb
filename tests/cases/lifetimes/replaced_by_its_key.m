int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Tracer *a = newTracer(1);
    Tracer *b = newTracer(2);
    a.next = b;
    [b release];
    Tracer *c = a.next;
    [c hi];
    [a setValue:nil forKey:@"next"];
    puts("after");
    [a release];
    [pool drain];
    return 0;
}
