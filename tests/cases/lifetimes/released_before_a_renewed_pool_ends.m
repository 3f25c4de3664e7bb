@interface Report : NSObject
@end

@implementation Report
- (void)dealloc {
    puts([[NSString stringWithFormat:@"%d pages", 2] UTF8String]);
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Report *report = [Report new];
    int pass = 0;
    do {
        [pool release];
        pool = [NSAutoreleasePool new];
        [[Tracer numbered:pass] hi];
    } while (++pass < 2);
    [report release];
    [pool release];
    return 0;
}
