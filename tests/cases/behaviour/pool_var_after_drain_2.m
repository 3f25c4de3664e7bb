// Exercises a typedef, an array, a constant and an owned object declared inside a pool and used after it.
#import <Foundation/Foundation.h>

static int live;

@interface Summary : NSObject { int lines; }
- (id)initWithLines:(int)value;
- (int)lines;
@end
@implementation Summary
- (id)initWithLines:(int)value { self = [super init]; if (self) { lines = value; live++; } return self; }
- (int)lines { return lines; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    typedef struct { int low, high; } Span;
    NSArray *parts = [@"4,19,7" componentsSeparatedByString:@","];
    const int count = (int)[parts count];
    int ends[2] = { [[parts objectAtIndex:0] intValue], [[parts lastObject] intValue] };
    Summary *scratch = [[[Summary alloc] initWithLines:count] autorelease], *result = [[Summary alloc] initWithLines:[scratch lines] * 2];
    [inner release];
    Span span = { ends[0], ends[1] };
    printf("%d parts from %d to %d\n", count, span.low, span.high);
    printf("lines %d\n", [result lines]);
    [result release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
