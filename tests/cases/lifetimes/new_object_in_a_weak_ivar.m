@interface Writer : NSObject {
    Tracer *open;
}
@end

@implementation Writer
- (Tracer *)begin {
    open = [[Tracer alloc] init];
    open->n = 4;
    return [open autorelease];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    [[[[Writer new] autorelease] begin] hi];
    [pool drain];
    return 0;
}
