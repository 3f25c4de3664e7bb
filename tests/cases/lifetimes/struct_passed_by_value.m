typedef struct {
    NSString *k;
    Tracer *v;
} E;
static E mk(void) {
    E e = {[[NSString alloc] initWithFormat:@"a long enough key %d", 1], newTracer(1)};
    return e;
}
static void fr(E e) {
    [e.k release];
    [e.v release];
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    E e = mk();
    [e.v hi];
    fr(e);
    puts("after");
    [pool drain];
    return 0;
}
