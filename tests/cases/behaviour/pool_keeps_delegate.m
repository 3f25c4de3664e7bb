// Exercises an autoreleased delegate that only the pool keeps alive while an assign property refers to it.
#import <Foundation/Foundation.h>

static int live;

@interface Policy : NSObject { int limit; }
- (id)initWithLimit:(int)value;
- (int)limit;
@end
@implementation Policy
- (id)initWithLimit:(int)value { self = [super init]; if (self) { limit = value; live++; } return self; }
- (int)limit { return limit; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Gate : NSObject
@property (nonatomic, assign) Policy *delegate;
@end
@implementation Gate
@synthesize delegate;
- (BOOL)admits:(int)n { return n <= [delegate limit]; }
@end

static void prepare(Gate *gate) { gate.delegate = [[[Policy alloc] initWithLimit:10] autorelease]; }

static void run(void) {
    Gate *gate = [Gate new];
    prepare(gate);
    printf("admits 7: %d, admits 12: %d\n", [gate admits:7], [gate admits:12]);
    [gate release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
