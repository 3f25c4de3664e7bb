@interface H : NSObject {
    id items;
}
@end

@implementation H
- (id)init {
    self = [super init];
    items = [NSMutableArray new];
    return self;
}
- (void)add:(id)x {
    id l = items;
    [l addObject:x];
}
- (void)dealloc {
    [items release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    H *h = [[H new] autorelease];
    Tracer *a = newTracer(1);
    [h add:a];
    [a release];
    {
        H *g = [H new];
        [g add:[Tracer numbered:2]];
        Tracer *b = newTracer(3);
        [g add:b];
        [b release];
        [g release];
        puts("after");
    }
    [pool drain];
    return 0;
}
