// Exercises blocks that MRC never copied, and so retained nothing.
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
@interface Walker : Job { void (^visitor)(void), (^action)(void); @public int steps; } @end
@implementation Walker
- (void)walk { visitor = ^{ printf("visit %d\n", [self number]); }; visitor(); }
- (void)prepare { __block Walker *me = self; action = [^{ me->steps++; } copy]; action(); }
- (void)dealloc { [action release]; [super dealloc]; }
@end

static void twice(void (^work)(void)) { work(); work(); }

static void countDown(void) {
    Job *job = [[[Job alloc] initWithNumber:2] autorelease];
    __block void (^again)(int);
    again = ^(int left) { printf("again %d\n", [job number]); if (left) again(left - 1); };
    again(1);
    __block void (^pooled)(int);
    pooled = [[^(int left) { if (left) pooled(left - [job number]); } copy] autorelease];
    pooled(4);
    __block void (^owned)(int);
    owned = [^(int left) { if (left) owned(left - [job number]); } copy];
    owned(4);
    [owned release];
}

static void run(void) {
    Walker *walker = [[Walker alloc] initWithNumber:1];
    [walker walk];
    [walker prepare];
    printf("steps %d\n", walker->steps);
    [walker release];
    @autoreleasepool { countDown(); }
    Job *job = [[Job alloc] initWithNumber:3];
    void (^show)(void) = ^{ printf("show %d\n", [job number]); };
    show();
    twice(^{ printf("twice %d\n", [job number]); });
    [job release];
    printf("live: %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
