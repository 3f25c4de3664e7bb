// Exercises a pool released in @finally, with the exception retained so that it survives the release.
#import <Foundation/Foundation.h>

static int live;

@interface Attempt : NSObject { int round; }
- (id)initWithRound:(int)value;
- (int)round;
@end
@implementation Attempt
- (id)initWithRound:(int)value { self = [super init]; if (self) { round = value; live++; } return self; }
- (int)round { return round; }
- (void)dealloc { live--; [super dealloc]; }
@end

static int attempt(int round) {
    NSException *saved = nil;
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    @try {
        Attempt *a = [[[Attempt alloc] initWithRound:round] autorelease];
        if ([a round] == 1) return 10;
        if ([a round] == 2) [NSException raise:@"Refused" format:@"round %d", round];
    } @catch (NSException *e) {
        saved = [e retain];
        @throw;
    } @finally {
        [inner release];
        [saved autorelease];
    }
    return 30;
}

static void run(void) {
    int round;
    for (round = 1; round <= 3; round++) {
        @try { printf("result %d\n", attempt(round)); }
        @catch (NSException *e) { printf("%s\n", [[e reason] UTF8String]); }
        printf("attempts %d\n", live);
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
