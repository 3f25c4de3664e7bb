typedef int (^Getter)(void);
static Getter make(int k) {
    Getter getter = ^{
        return k;
    };
    return [Block_copy(getter) autorelease];
}
static Tracer *lend(Tracer *t) { return ([[t retain] autorelease]); }

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    printf("%d\n", make(2)());
    Tracer *t = newTracer(1);
    [lend(t) hi];
    [t release];
    puts("after");
    [pool drain];
    return 0;
}
