// Exercises a __block variable filled lazily with an owned object and returned autoreleased.
#import <Foundation/Foundation.h>

static int live;

@interface Tally : NSObject { int base; }
- (id)initWithBase:(int)value;
- (int)base;
@end
@implementation Tally
- (id)initWithBase:(int)value { self = [super init]; if (self) { base = value; live++; } return self; }
- (int)base { return base; }
- (void)dealloc { live--; [super dealloc]; }
@end

static Tally *tallyFor(NSArray *words) {
    __block Tally *tally = nil;
    void (^note)(NSString *) = ^(NSString *word) {
        if (!tally && [word length] > 3) tally = [[Tally alloc] initWithBase:(int)[word length]];
    };
    for (NSString *word in words) {
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        note(word);
        [inner release];
        printf("tallies %d\n", live);
    }
    return [tally autorelease];
}

static void run(void) {
    printf("base %d\n", [tallyFor([@"an otter swims" componentsSeparatedByString:@" "]) base]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
