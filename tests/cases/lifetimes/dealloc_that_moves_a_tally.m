@interface D : NSObject {
  @public
    int gone;
}
@end

@implementation D
- (void)died:(id)x {
    gone++;
}
@end

@interface R : NSObject {
  @public
    D *d;
}
@end

@implementation R
- (void)dealloc {
    [d died:self];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    D *d = [[D new] autorelease];
    {
        R *q = [[R new] autorelease];
        q->d = d;
    }
    printf("%d\n", d->gone);
    [pool drain];
    return 0;
}
