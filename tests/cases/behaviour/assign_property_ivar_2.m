// Exercises an assign property on a differently named ivar that closes a ring of retained links.
#import <Foundation/Foundation.h>

static int live;

@interface Bead : NSObject { Bead *mNext, *mPrev; }
@property (retain) Bead *next;
@property (assign) Bead *previous;
@end
@implementation Bead
@synthesize next = mNext, previous = mPrev;
- (id)init { if ((self = [super init])) live++; return self; }
- (Bead *)grow {
    mNext = [Bead new];
    mNext->mPrev = self;
    return mNext;
}
- (void)dealloc { [mNext release]; live--; [super dealloc]; }
@end

static void run(void) {
    Bead *first = [Bead new];
    first.previous = [[first grow] grow];
    printf("ring %d, beads %d\n", first.previous.previous.previous == first, live);
    [first release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
