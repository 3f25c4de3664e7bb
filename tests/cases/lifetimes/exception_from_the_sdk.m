@interface Reader : NSObject
@end

@implementation Reader
- (void)handleRow:(NSArray *)fields {
    [fields objectAtIndex:5];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Reader *reader = [[Reader new] autorelease];
    @try {
        [reader performSelector:NSSelectorFromString(@"handleRow:") withObject:[NSMutableArray array]];
    } @catch (NSException *e) {
        puts("caught");
    }
    [pool drain];
    return 0;
}
