@interface O : NSObject {
  @public
    void (^b)(void);
}
@end

@implementation O
- (void)setB:(void (^)(void))x {
    [b autorelease];
    b = [x copy];
}
- (void)go {
    b();
}
- (void)dealloc {
    [b release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    O *o = [O new];
    __block O *w = o;
    {
        NSString *s = [[NSString alloc] initWithFormat:@"a long enough string %d", 1];
        [o setB:^{
            [w setB:nil];
            puts([s UTF8String]);
        }];
        [s release];
    }
    [o go];
    [o release];
    [pool drain];
    return 0;
}
