int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableDictionary *d = [NSMutableDictionary new];
    [d setObject:[NSMutableArray array] forKey:@"a"];
    Tracer *a = newTracer(1);
    [[d objectForKey:@"a"] addObject:a];
    [a release];
    [pool drain];
    pool = [NSAutoreleasePool new];
    [d release];
    puts("after");
    [pool drain];
    return 0;
}
