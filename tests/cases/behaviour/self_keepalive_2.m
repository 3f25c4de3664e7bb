// Exercises a fire-and-forget object that owns its alloc reference and autoreleases itself when done.
#import <Foundation/Foundation.h>

static int live;

@interface Fade : NSObject { int remaining; } @end

static Fade *running;

@implementation Fade
- (id)init { if ((self = [super init])) live++; return self; }
+ (void)startWithSteps:(int)steps {
    Fade *fade = [[self alloc] init];
    fade->remaining = steps;
    [fade schedule];
}
- (void)schedule { running = self; }
- (void)step {
    printf("remaining %d\n", remaining);
    if (--remaining == 0) [self autorelease];
}
- (void)dealloc { running = nil; live--; [super dealloc]; }
@end

static void run(void) {
    int tick;
    [Fade startWithSteps:2];
    for (tick = 0; tick < 4; tick++) {
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        [running step];
        [inner release];
        printf("fades %d\n", live);
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
