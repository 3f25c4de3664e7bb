// Exercises a method and a function that take over their caller's reference to an argument.
#import <Foundation/Foundation.h>

static int live;

@interface Gift : NSObject { int value; }
- (id)initWithValue:(int)value;
- (int)value;
@end
@implementation Gift
- (id)initWithValue:(int)n { self = [super init]; if (self) { value = n; live++; } return self; }
- (int)value { return value; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Chest : NSObject { Gift *gift; } @end
@implementation Chest
- (void)adopt:(Gift *)g { [gift release]; gift = g; }
- (int)worth { return [gift value]; }
- (void)dealloc { [gift release]; [super dealloc]; }
@end

static int spend(Gift *g) {
    int value = [g value];
    [g release];
    return value;
}

static void run(void) {
    Chest *chest = [Chest new];
    [chest adopt:[[Gift alloc] initWithValue:3]];
    [chest adopt:[[Gift alloc] initWithValue:8]];
    printf("gifts %d\n", live);
    printf("spent %d\n", spend([[Gift alloc] initWithValue:5]));
    printf("gifts %d, worth %d\n", live, [chest worth]);
    [chest release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
