#import <Foundation/Foundation.h>

static int live, made, risks;
static unsigned dice = 1;
static int flip(void) { return (dice = dice * 1103515245 + 12345) >> 16 & 1; }

@interface Node : NSObject {
@public
    int _tag;
    Node *_left;
}
@property (nonatomic) Node *left;
@property Node *right;
- (Node *)eat:(Node *)__attribute__((ns_consumed)) other;
@end

static Node *global, *root;
static void show(LOCAL Node *node) { printf("%d ", node ? node->_tag : 0); }

@implementation Node
+ (Node *)node { return [self new]; }
- (instancetype)init {
    if ((self = [super init])) _tag = ++made, live++;
    return self;
}
- (instancetype)initWithLeft:(LOCAL Node *)left {
    if (!(self = [self init]) || made % 7 == 0) return nil;
    _left = left;
    return self;
}
- (Node *)copy { return [[Node alloc] initWithLeft:_left]; }
- (Node *)detach {
    LOCAL Node *left = _left;
    _left = nil;
    return left;
}
- (Node *)eat:(LOCAL Node *)__attribute__((ns_consumed)) other { return flip() ? other : self; }
- (void)clearAndShow {
    global = nil;
    printf("[%d]", _tag);
}
- (void)dealloc { live--, _tag = -1; }
@end

typedef struct { Node *first, *second; __weak Node *watched; } Pair;
static Pair pair(LOCAL Node *first, LOCAL Node *second) { return (Pair){ first, second, first }; }
static Pair turn(Pair in) { return (Pair){ in.second, in.first }; }
static Node *same(LOCAL Node *node) { return node; }
static Node *shared(void) { return global; }
static Node *risk(LOCAL Node *node) {
    if (!risks && flip() && flip()) @throw @"thrown";
    return node;
}
static void produce(Node **out) { if (flip()) *out = [Node new]; }
static void fill(void) { root = root ?: [Node new], root.left = [Node new], global = [Node new]; }

#define CHECKED(call) \
    @autoreleasepool { @try { show(call); } @catch (NSString *thrown) { printf("thrown "); } } \
    printf("live %d\n", live)
