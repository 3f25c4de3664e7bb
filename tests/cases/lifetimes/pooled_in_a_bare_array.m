@interface Q : NSObject
@end

@implementation Q
+ (id)q {
    return [[[Q alloc] init] autorelease];
}
- (void)hi {
    puts("q");
}
@end

static void fill(NSMutableArray *a) {
    [a addObject:[Q q]];
    Q *q = [[Q new] autorelease];
    [a addObject:q];
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    NSMutableArray *a = (NSMutableArray *)CFArrayCreateMutable(NULL, 0, NULL);
    fill(a);
    for (Q *q in a) [q hi];
    [a release];
    [pool drain];
    return 0;
}
