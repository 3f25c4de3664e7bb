// Exercises a pool released before a backward goto and again at a shared exit label.
#import <Foundation/Foundation.h>

static int live;

@interface Probe : NSObject { int signal; }
- (id)initWithSignal:(int)value;
- (int)signal;
@end
@implementation Probe
- (id)initWithSignal:(int)value { self = [super init]; if (self) { signal = value; live++; } return self; }
- (int)signal { return signal; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void measure(int n, Probe **probe) { *probe = [[[Probe alloc] initWithSignal:n * 3] autorelease]; }

static int lockOn(int wanted) {
    NSAutoreleasePool *inner;
    Probe *probe;
    int tries = 0, found = -1;
again:
    inner = [[NSAutoreleasePool alloc] init];
    measure(++tries, &probe);
    printf("try %d, probes %d\n", tries, live);
    if (tries == 3) goto out;
    if ([probe signal] < wanted) {
        [inner release];
        goto again;
    }
    found = [probe signal];
out:
    [inner release];
    return found;
}

static void run(void) {
    printf("signal %d\n", lockOn(5));
    printf("signal %d\n", lockOn(50));
    printf("probes %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
