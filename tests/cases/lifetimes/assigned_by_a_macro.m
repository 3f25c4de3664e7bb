@interface Box : NSObject {
    id content;
}
@end

@implementation Box
- (void)put:(id)item {
    ASSIGN(content, item);
}
- (void)dealloc {
    RELEASE(content);
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Box *box = [Box new];
    Tracer *t = newTracer(1);
    [box put:t];
    [t release];
    [box release];
    puts("after");
    [pool drain];
    return 0;
}
