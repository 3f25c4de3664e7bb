// manual: retain and release are overridden to open and close a device, and ARC forbids implementing them.
// Exercises a device that is open only while something besides its maker holds it.
#import <Foundation/Foundation.h>

static int live;

@interface Device : NSObject { int users; } @end
@implementation Device
- (id)init { if ((self = [super init])) live++; return self; }
- (id)retain {
    if (users++ == 0) puts("opened");
    return [super retain];
}
- (oneway void)release {
    if (users > 0 && --users == 0) puts("closed");
    [super release];
}
- (void)dealloc { live--; [super dealloc]; }
@end

static void run(void) {
    Device *device = [Device new];
    [device retain];
    [device retain];
    [device release];
    puts("one user left");
    [device release];
    [device release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
