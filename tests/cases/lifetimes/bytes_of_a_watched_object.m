@interface Secret : NSData
@end

@implementation Secret
- (const void *)bytes {
    return "key";
}
- (NSUInteger)length {
    return 3;
}
- (void)dealloc {
    puts("wiped");
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Secret *secret = [Secret new];
    puts([secret bytes]);
    [secret release];
    puts("after");
    [pool drain];
    return 0;
}
