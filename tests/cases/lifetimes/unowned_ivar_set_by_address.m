@interface O : NSObject {
  @public
    O *peer;
}
@end

@implementation O
@end

static void link(O **slot, O *v) { *slot = v; }

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    O *a = [O new], *b = [O new];
    link(&a->peer, b);
    link(&b->peer, a);
    [a release];
    [b release];
    [pool drain];
    return 0;
}
