static void each(void (^b)(int)) { b(1); }
static void work(NSMutableArray *m) {
    Tracer *a = [m lastObject];
    each(^(int i) {
        [a hi];
    });
    [m removeLastObject];
    puts("removed");
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *m = [NSMutableArray array];
    Tracer *a = newTracer(1);
    [m addObject:a];
    [a release];
    work(m);
    [pool drain];
    return 0;
}
