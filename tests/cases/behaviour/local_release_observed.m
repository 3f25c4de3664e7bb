// Exercises a scope guard whose dealloc unlocks, released just before the lock is needed again.
#import <Foundation/Foundation.h>

static int live;

@interface Guard : NSObject { NSLock *lock; } @end
@implementation Guard
- (id)initWithLock:(NSLock *)l {
    if ((self = [super init])) { lock = [l retain]; [lock lock]; live++; }
    return self;
}
- (void)dealloc { [lock unlock]; [lock release]; live--; [super dealloc]; }
@end

static void report(NSLock *lock) {
    BOOL available = [lock tryLock];
    if (available) [lock unlock];
    printf("available %d\n", available);
}

static void run(void) {
    NSLock *lock = [NSLock new];
    Guard *guard = [[Guard alloc] initWithLock:lock];
    report(lock);
    [guard release];
    report(lock);
    [lock release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
