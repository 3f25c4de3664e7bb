static NSMutableArray *all;
@interface Tracer (Closing)
- (void)close;
@end

@implementation Tracer (Closing)
- (void)close {
    [all removeObject:self];
    puts("closed");
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    all = [NSMutableArray new];
    for (int i = 0; i < 2; i++) {
        Tracer *a = newTracer(i);
        [all addObject:a];
        [a release];
    }
    [[all lastObject] close];
    [[all objectAtIndex:0] performSelector:@selector(close)];
    [all release];
    [pool drain];
    return 0;
}
