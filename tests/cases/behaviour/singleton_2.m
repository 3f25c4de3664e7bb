// Exercises a synchronized singleton that records itself in allocWithZone: and ignores releases.
#import <Foundation/Foundation.h>

static int live;

@interface Registry : NSObject { @public int hits; } @end

static Registry *sharedRegistry = nil;

@implementation Registry
+ (Registry *)sharedRegistry {
    @synchronized(self) {
        if (sharedRegistry == nil) [[self alloc] init];
    }
    return sharedRegistry;
}
+ (id)allocWithZone:(NSZone *)zone {
    @synchronized(self) {
        if (sharedRegistry == nil) {
            sharedRegistry = [super allocWithZone:zone];
            live++;
            return sharedRegistry;
        }
    }
    return nil;
}
- (id)retain { return self; }
- (NSUInteger)retainCount { return UINT_MAX; }
- (oneway void)release {}
- (id)autorelease { return self; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    [Registry sharedRegistry]->hits++;
    [[[Registry sharedRegistry] retain] release];
    printf("second refused %d\n", [[[Registry alloc] init] autorelease] == nil);
    printf("hits %d\n", ++[Registry sharedRegistry]->hits);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
