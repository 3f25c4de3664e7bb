// Exercises out-parameters aimed at a static and at array elements, with the results retained afterwards.
#import <Foundation/Foundation.h>

static int live;

@interface Half : NSObject { int part; }
- (id)initWithPart:(int)value;
- (int)part;
@end
@implementation Half
- (id)initWithPart:(int)value { self = [super init]; if (self) { part = value; live++; } return self; }
- (int)part { return part; }
- (void)dealloc { live--; [super dealloc]; }
@end

static Half *leftover;

static void split(int n, Half **low, Half **high) {
    *low = [[[Half alloc] initWithPart:n / 2] autorelease];
    if (high) *high = [[[Half alloc] initWithPart:n - n / 2] autorelease];
}

static void run(void) {
    Half *lows[2];
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    split(9, &lows[0], &leftover);
    split(20, lows + 1, NULL);
    [leftover retain];
    [lows[1] retain];
    printf("low %d\n", [lows[0] part]);
    [inner release];
    printf("kept %d and %d\n", [leftover part], [lows[1] part]);
    [lows[1] release];
    [leftover release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
