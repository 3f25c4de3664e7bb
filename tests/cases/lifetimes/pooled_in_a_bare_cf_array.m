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

static void fill(CFMutableArrayRef a) {
    CFArrayAppendValue(a, [Q q]);
    Q *q = [[Q new] autorelease];
    CFArrayAppendValue(a, q);
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    CFMutableArrayRef a = CFArrayCreateMutable(NULL, 0, NULL);
    fill(a);
    [(Q *)CFArrayGetValueAtIndex(a, 0) hi];
    [(Q *)CFArrayGetValueAtIndex(a, 1) hi];
    CFRelease(a);
    [pool drain];
    return 0;
}
