@interface Q : NSObject {
  @public
    id owner;
    NSString *s;
}
@end

@interface O : NSObject {
  @public
    Q *q;
}
- (void)setQ:(Q *)x;
@end

@implementation Q
- (void)run {
    s = [[NSString alloc] initWithFormat:@"a long enough string %d", 1];
    [owner setQ:nil];
    puts([s UTF8String]);
}
- (void)dealloc {
    [s release];
    [super dealloc];
}
@end

@implementation O
- (void)setQ:(Q *)x {
    [q autorelease];
    q = [x retain];
}
- (void)start {
    Q *n = [Q new];
    n->owner = self;
    [self setQ:n];
    [n release];
}
- (void)go {
    [q run];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    O *o = [O new];
    [o start];
    [o go];
    [o release];
    [pool drain];
    return 0;
}
