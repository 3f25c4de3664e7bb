// Exercises a tree whose owning links move while its back links do not own, and a deferred release in dealloc.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { int number; }
- (id)initWithNumber:(int)number;
- (int)number;
@end
@implementation Job
- (id)initWithNumber:(int)n { self = [super init]; if (self) { number = n; live++; } return self; }
- (int)number { return number; }
- (void)dealloc { live--; [super dealloc]; }
@end
@interface Node : Job { @public Node *left, *right, *parent; } @end
@implementation Node
- (void)dealloc { [left release]; [right release]; [super dealloc]; }
@end

@interface Tree : NSObject { @public Node *root; } @end
@implementation Tree
- (void)rotate {
    Node *old = root, *raised = old->right;
    old->right = raised->left;
    if (raised->left) raised->left->parent = old;
    raised->parent = old->parent;
    root = raised;
    raised->left = old;
    old->parent = raised;
}
- (void)dealloc { [root autorelease]; [super dealloc]; }
@end

static Node *seen;

static void run(void) {
    Tree *tree = [Tree new];
    tree->root = [[Node alloc] initWithNumber:1];
    tree->root->right = [[Node alloc] initWithNumber:2];
    tree->root->right->parent = tree->root;
    [tree rotate];
    seen = tree->root->left;
    [tree release];
    printf("%d under %d\n", [seen number], [seen->parent number]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
