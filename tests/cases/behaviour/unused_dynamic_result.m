// Exercises performSelector: on methods whose unused result is a number or nothing.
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
@interface Bell : NSObject @end
@implementation Bell
- (long)ring:(Job *)job { printf("ring %d\n", [job number]); return 0x1230; }
- (void)stop { printf("stop\n"); }
@end

static void run(void) {
    Bell *bell = [[Bell new] autorelease];
    Job *job = [[[Job alloc] initWithNumber:1] autorelease];
    SEL action = @selector(ring:);
    [bell performSelector:action withObject:job];
    (void)[(NSObject *)bell performSelector:@selector(ring:) withObject:job];
    [bell performSelector:@selector(ring:) withObject:job];
    [bell performSelector:@selector(stop)];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
