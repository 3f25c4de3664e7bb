// Exercises a dealloc that releases its ivars in a chosen order and does more work after them.
#import <Foundation/Foundation.h>

static int live;

@interface Part : NSObject { int number; }
- (id)initWithNumber:(int)value;
- (int)number;
@end
@implementation Part
- (id)initWithNumber:(int)value { self = [super init]; if (self) { number = value; live++; } return self; }
- (int)number { return number; }
- (void)dealloc {
    printf("part %d gone\n", number);
    live--;
    [super dealloc];
}
@end

@interface Machine : NSObject { Part *first, *second, *third; } @end
@implementation Machine
- (id)init {
    if ((self = [super init])) {
        first = [[Part alloc] initWithNumber:1];
        second = [[Part alloc] initWithNumber:2];
        third = [[Part alloc] initWithNumber:3];
    }
    return self;
}
- (void)dealloc {
    [second release];
    [first release];
    [third release];
    printf("parts left %d\n", live);
    [super dealloc];
}
@end

static void run(void) { [[Machine new] release]; }

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
