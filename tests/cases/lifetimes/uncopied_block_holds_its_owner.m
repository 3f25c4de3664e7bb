@interface O : NSObject {
  @public
    void (^b)(void);
    int n;
}
@end

@implementation O
- (void)each:(void (^)(void))x {
    b = x;
    b();
}
- (void)go {
    [self each:^{
        n++;
    }];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    O *o = [O new];
    [o go];
    printf("%d\n", o->n);
    [o release];
    [pool drain];
    return 0;
}
