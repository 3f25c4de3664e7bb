// Exercises slots of an ivar array that are released as a counter falls and never cleared.
#import <Foundation/Foundation.h>

static int live;

@interface Frame : NSObject { int depth; }
- (id)initWithDepth:(int)value;
- (int)depth;
@end
@implementation Frame
- (id)initWithDepth:(int)value { self = [super init]; if (self) { depth = value; live++; } return self; }
- (int)depth { return depth; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Trail : NSObject { Frame *frames[4]; int top; } @end
@implementation Trail
- (void)enter { frames[top] = [[Frame alloc] initWithDepth:top + 1]; top++; }
- (void)leave { [frames[--top] release]; }
- (int)depth { return top ? [frames[top - 1] depth] : 0; }
- (void)dealloc { while (top) [self leave]; [super dealloc]; }
@end

static void run(void) {
    Trail *trail = [Trail new];
    const char *move;
    for (move = "+++--+"; *move; move++) {
        if (*move == '+') [trail enter]; else [trail leave];
        printf("frames %d, depth %d\n", live, [trail depth]);
    }
    [trail release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
