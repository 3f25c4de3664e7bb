// Exercises a ladder of cleanup labels whose gotos jump over owned declarations.
#import <Foundation/Foundation.h>

static int live;

@interface Stage : NSObject { int step; }
- (id)initWithStep:(int)value;
- (int)step;
@end
@implementation Stage
- (id)initWithStep:(int)value { self = [super init]; if (self) { step = value; live++; } return self; }
- (int)step { return step; }
- (void)dealloc {
    printf("stage %d gone\n", step);
    live--;
    [super dealloc];
}
@end

static int assemble(int failAt) {
    int status = 1;
    Stage *a = [[Stage alloc] initWithStep:1];
    if (failAt == [a step]) goto undoA;
    Stage *b = [[Stage alloc] initWithStep:2];
    if (failAt == [b step]) goto undoB;
    Stage *c = [[Stage alloc] initWithStep:3];
    status = [a step] + [b step] + [c step];
    [c release];
undoB:
    [b release];
undoA:
    [a release];
    return status;
}

static void run(void) {
    int n;
    for (n = 1; n <= 3; n++) printf("status %d\n", assemble(n));
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
