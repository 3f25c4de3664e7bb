#import <CoreFoundation/CoreFoundation.h>

@interface Node : NSObject {
  @public
    Node *parent;
    CFMutableArrayRef children;
}
@end

@implementation Node
- (id)initWithParent:(Node *)given {
    if ((self = [super init])) {
        children = CFArrayCreateMutable(NULL, 0, NULL);
        if ((parent = [given retain])) CFArrayAppendValue(parent->children, self);
    }
    return self;
}
- (void)dealloc {
    if (parent) CFArrayRemoveValueAtIndex(parent->children, 0);
    CFRelease(children);
    [parent release];
    [super dealloc];
}
@end

int main(void) {
    Node *root = [[Node alloc] initWithParent:nil];
    Node *leaf = [[Node alloc] initWithParent:root];
    [leaf release];
    printf("%ld\n", (long)CFArrayGetCount(root->children));
    [root release];
    return 0;
}
