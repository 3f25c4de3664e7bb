@interface Node : NSObject {
  @public
    Node *child[2];
}
@end

@implementation Node
- (void)dealloc {
    [child[0] release];
    [child[1] release];
    [super dealloc];
}
@end

static void grow(Node **node, int depth) {
    if (!*node) *node = [Node new];
    if (depth) grow(&(*node)->child[0], depth - 1);
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Node *root = nil;
    grow(&root, 2);
    grow(&root, 2);
    [root release];
    [pool drain];
    return 0;
}
