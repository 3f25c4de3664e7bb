static NSMutableArray *all;
static void tick(Tracer *t) {
    if (--t->n == 0) [all removeObject:t];
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    all = [NSMutableArray new];
    Tracer *made = newTracer(2);
    [all addObject:made];
    [made release];
    Tracer *t = [all lastObject];
    for (int i = 0; i < 2; i++) tick(t);
    puts("after");
    [all release];
    [pool drain];
    return 0;
}
