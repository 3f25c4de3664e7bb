static void say(const char *s) { puts(s); }
@interface R : NSObject {
  @public
    BOOL open;
}
@end

@implementation R
- (void)close {
    if (!open) return;
    open = NO;
    say("closed");
}
- (void)stop:(int)how {
    if (how) {
        say("stop");
    }
}
- (void)dealloc {
    [self stop:1];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    {
        R *q = [[R new] autorelease];
        q->open = YES;
    }
    puts("after");
    [pool drain];
    return 0;
}
