@interface Named : NSObject {
    NSString *name;
}
@end

@implementation Named
- (id)init {
    self = [super init];
    name = [[NSString alloc] initWithFormat:@"a long enough name %d", 1];
    return self;
}
- (void)dealloc {
    NSString *last = [name copy];
    puts([last UTF8String]);
    [last release];
    [name release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Named *named = [Named new];
    [pool drain];
    [named release];
    pool = [NSAutoreleasePool new];

    [pool drain];
    return 0;
}
