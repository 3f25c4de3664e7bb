// Exercises locals that are read after their release, on paths that skip the next assignment.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { int number; }
- (id)initWithNumber:(int)number;
- (int)number;
@end
@implementation Job
- (id)initWithNumber:(int)n { self = [super init]; if (self) { number = n; live++; } return self; }
- (int)number { return number; }
- (void)dealloc { live--; [super dealloc]; }
@end
static NSMutableArray *all;

static void branch(int other) {
    Job *job = [[Job alloc] initWithNumber:1];
    [all addObject:job];
    [job release];
    if (other) job = [all objectAtIndex:0];
    printf("branch %d of %d\n", [job number], live);
}

static void jump(void) {
    int rounds = 0;
    Job *job = [[Job alloc] initWithNumber:2];
    [all addObject:job];
again:
    printf("jump %d\n", [job number]);
    if (rounds++) return;
    [job release];
    printf("live %d\n", live);
    goto again;
}

static void pointer(void) {
    Job *job = [[Job alloc] initWithNumber:3], **place = &job;
    [all addObject:job];
    [job release];
    printf("pointer %d of %d\n", [*place number], live);
}

static void block(void) {
    __block Job *job = [[Job alloc] initWithNumber:4];
    int (^number)(void) = ^{ return [job number]; };
    [all addObject:job];
    [job release];
    printf("block %d of %d\n", number(), live);
}

static void counter(int reset) {
    Job *jobs[2] = { [[Job alloc] initWithNumber:5], [[Job alloc] initWithNumber:6] };
    int index = 0;
    for (index = 0; index < 2; index++) [[[jobs[index] retain] autorelease] release];
    if (reset) index = 0;
    printf("counter %d\n", index);
}

static void run(void) {
    all = [NSMutableArray array];
    branch(0);
    jump();
    pointer();
    block();
    counter(0);
    all = nil;
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
