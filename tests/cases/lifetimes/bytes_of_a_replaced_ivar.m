@interface Meter : NSObject {
    NSData *last;
}
@end

@implementation Meter
- (void)sample:(long)value {
    const long *before = [last bytes];
    [last autorelease];
    last = [[NSData alloc] initWithBytes:&value length:sizeof value];
    if (before) printf("%ld\n", *before);
}
- (void)dealloc {
    [last release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Meter *meter = [Meter new];
    for (long i = 1; i < 4; i++) [meter sample:i];
    [meter release];
    [pool drain];
    return 0;
}
