// An immutable balanced search tree, as for undo: each insertion copies one path and shares the rest.
#import "Root.h"

@interface Tree : Root
@property (nonatomic, readonly) int key, height;
@property (nonatomic, readonly) Tree *left, *right;
@end

@implementation Tree
- (instancetype)initWithLeft:(Tree *)left key:(int)key right:(Tree *)right {
    if ((self = [super init])) {
        _left = left;
        _key = key;
        _right = right;
        _height = 1 + (left.height > right.height ? left.height : right.height);
    }
    return self;
}
+ (Tree *)left:(Tree *)left key:(int)key right:(Tree *)right { return [[self alloc] initWithLeft:left key:key right:right]; }
+ (Tree *)balancedLeft:(Tree *)left key:(int)key right:(Tree *)right {
    if (left.height > right.height + 1) {
        Tree *inner = left.right;
        if (left.left.height >= inner.height) return [self left:left.left key:left.key right:[self left:inner key:key right:right]];
        return [self left:[self left:left.left key:left.key right:inner.left] key:inner.key right:[self left:inner.right key:key right:right]];
    }
    if (right.height > left.height + 1) {
        Tree *inner = right.left;
        if (right.right.height >= inner.height) return [self left:[self left:left key:key right:inner] key:right.key right:right.right];
        return [self left:[self left:left key:key right:inner.left] key:inner.key right:[self left:inner.right key:right.key right:right.right]];
    }
    return [self left:left key:key right:right];
}
+ (Tree *)adding:(int)key to:(Tree *)tree {
    if (!tree) return [self left:nil key:key right:nil];
    if (key < tree.key) return [self balancedLeft:[self adding:key to:tree.left] key:tree.key right:tree.right];
    if (key > tree.key) return [self balancedLeft:tree.left key:tree.key right:[self adding:key to:tree.right]];
    return tree;
}
- (void)visit:(void (^)(int key))visitor {
    [self.left visit:visitor];
    visitor(self.key);
    [self.right visit:visitor];
}
@end

int main(void) {
    __block unsigned long digest = 0;
    for (int document = 0; document < 40; document++) {
        @autoreleasepool {
            List<Tree *> *versions = [List new];
            Tree *tree = nil;
            for (int i = 0; i < 2000; i++) {
                tree = [Tree adding:randomBelow(100000) to:tree];
                if (i % 200 == 0) [versions add:tree];
            }
            for (Tree *version in versions) [version visit:^(int key) { digest = digest * 31 + key; }];
        }
    }
    printf("%lu\n", digest);
}
