@interface W : NSObject {
  @public
    id view;
}
@end

@interface L : NSObject {
  @public
    W *win;
}
@end

@implementation L
- (void)gone {
    printf("%d\n", win != nil);
}
@end

@interface V : NSObject {
  @public
    L *l;
}
@end

@implementation V
- (void)dealloc {
    [l gone];
    [super dealloc];
}
@end

@implementation W
- (void)dealloc {
    [view release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    L *l = [L new];
    W *w = [W new];
    V *v = [V new];
    w->view = v;
    v->l = l;
    l->win = w;
    [w release];
    [l release];
    [pool drain];
    return 0;
}
