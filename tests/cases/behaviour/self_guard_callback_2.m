// Exercises a retain and release pair around a loop in which the owner lets go of the receiver.
#import <Foundation/Foundation.h>

static int live;

@interface Fuse : NSObject { int burnt; } @end

@interface Box : NSObject { @public Fuse *fuse; } @end
@implementation Box
- (void)fuseReached:(int)n { if (n == 2) { [fuse release]; fuse = nil; } }
@end

@implementation Fuse
- (id)init { if ((self = [super init])) live++; return self; }
- (void)burnIn:(Box *)box {
    [self retain];
    while (burnt < 3) {
        [box fuseReached:++burnt];
        printf("burnt %d, fuses %d\n", burnt, live);
    }
    [self release];
}
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    Box *box = [Box new];
    box->fuse = [Fuse new];
    [box->fuse burnIn:box];
    printf("fuses %d\n", live);
    [box release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
