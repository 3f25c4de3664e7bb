@interface Level : NSObject
@end

@implementation Level
- (id)init {
    self = [super init];
    [Tracer numbered:0];
    return self;
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSAutoreleasePool *inner = [NSAutoreleasePool new];
    Level *level = [Level new];
    for (int i = 1; i < 3; i++) {
        [[Tracer numbered:i] hi];
        [inner release];
        inner = [NSAutoreleasePool new];
    }
    [level release];
    [inner release];
    [pool drain];
    return 0;
}
