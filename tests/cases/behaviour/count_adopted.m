// Exercises a retain that a method takes over for its ivar.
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

@interface Desk : NSObject { Job *job; } @end
@implementation Desk
- (void)take:(Job *)given { job = given; }
- (void)dealloc { [job release]; [super dealloc]; }
@end

static void run(void) {
    Desk *desk = [Desk new];
    [desk take:[[[[Job alloc] initWithNumber:1] autorelease] retain]];
    printf("live: %d\n", live);
    [desk release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
