// Exercises counts that travel as the argument of performSelector:withObject:.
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

@interface Worker : NSObject @end
@implementation Worker
- (void)work:(Job *)job { printf("job %d of %d\n", [job number], live); [job release]; }
- (void)start:(Job *)given {
    [self performSelector:@selector(work:) withObject:[given retain]];
    Job *own = [[Job alloc] initWithNumber:2];
    [self performSelector:@selector(work:) withObject:own];
}
@end

static void run(void) {
    [[[Worker new] autorelease] start:[[[Job alloc] initWithNumber:1] autorelease]];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
