@interface Q : NSObject
@property (nonatomic, assign) Q *parent;
@property (nonatomic, retain) NSMutableArray *kids;
@end

@implementation Q
+ (id)q {
    Q *q = [[[Q alloc] init] autorelease];
    q.kids = [NSMutableArray array];
    return q;
}
- (void)add:(Q *)k {
    [self.kids addObject:k];
    k.parent = self;
}
- (int)depth {
    return _parent ? 1 + [_parent depth] : 0;
}
- (void)dealloc {
    [_kids release];
    [super dealloc];
}
@end

static Q *build(void) {
    Q *r = [Q q], *m = [Q q], *l = [Q q];
    [r add:m];
    [m add:l];
    return l;
}
static Q *parse(void) {
    Q *r = [Q q];
    [r add:[Q q]];
    return r;
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    printf("%d\n", [build() depth]);
    Q *k = [parse().kids lastObject];
    printf("%d\n", [k depth]);
    [pool drain];
    return 0;
}
