static int use(Tracer *t) {
    int n = t->n;
    [t release];
    return n;
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    printf("%d\n", use(newTracer(1)));
    puts("after");
    [pool drain];
    return 0;
}
