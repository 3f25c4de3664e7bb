@interface Tracer (Ending)
- (void)end;
@end

@implementation Tracer (Ending)
- (void)end {
    [self release];
    puts("ended");
}
@end

@interface Caller : NSObject {
  @public
    Tracer *target;
}
@end

@implementation Caller
- (void)fire {
    [target end];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Caller *caller = [[Caller new] autorelease];
    Tracer *t = newTracer(1);
    caller->target = t;
    [caller fire];
    [pool drain];
    return 0;
}
