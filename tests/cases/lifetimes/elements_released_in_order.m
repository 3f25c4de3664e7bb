@interface Pair : NSObject {
  @public
    Tracer *sides[2];
}
@end

@implementation Pair
- (void)dealloc {
    [sides[0] release];
    [sides[1] release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Pair *pair = [Pair new];
    pair->sides[0] = newTracer(0);
    pair->sides[1] = newTracer(1);
    [pair release];
    [pool drain];
    return 0;
}
