// Exercises a callback that releases its parameter, which is the object of an ivar.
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

@interface Client : NSObject { Job *current; } @end
@implementation Client
- (void)jobDidEnd:(Job *)job { printf("ended %d\n", [job number]); [job release]; current = nil; }
- (void)start { current = [[Job alloc] initWithNumber:7]; }
- (void)end { SEL done = NSSelectorFromString(@"jobDidEnd:"); [self performSelector:done withObject:current]; }
- (void)dealloc { [current release]; [super dealloc]; }
@end

static void run(void) {
    Client *client = [[Client new] autorelease];
    [client start];
    [client end];
    [client start];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
