@interface Box : NSObject {
    NSMutableSet *items;
}
@end

@implementation Box
- (NSMutableSet *)items {
    if (!items) items = [NSMutableSet new];
    return items;
}
- (void)dealloc {
    [items release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Box *box = [Box new];
    @autoreleasepool {
        [[box items] unionSet:[NSSet setWithObject:[Tracer numbered:1]]];
    }
    [box release];
    puts("after");
    [pool drain];
    return 0;
}
