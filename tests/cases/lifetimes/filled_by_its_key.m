@interface Box : NSObject {
    id item;
}
@end

@implementation Box
- (void)dealloc {
    [item release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Box *box = [Box new];
    Tracer *t = newTracer(1);
    [box setValue:t forKey:@"item"];
    [t release];
    [box release];
    puts("after");
    [pool drain];
    return 0;
}
