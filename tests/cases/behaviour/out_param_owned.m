// Exercises an out-parameter that hands its caller an owned object.
#import <Foundation/Foundation.h>

static int live;

@interface Handle : NSObject { int slot; }
- (id)initWithSlot:(int)value;
- (int)slot;
@end
@implementation Handle
- (id)initWithSlot:(int)value { self = [super init]; if (self) { slot = value; live++; } return self; }
- (int)slot { return slot; }
- (void)dealloc { live--; [super dealloc]; }
@end

static BOOL openHandle(int slot, Handle **opened) {
    if (slot < 0) return NO;
    *opened = [[Handle alloc] initWithSlot:slot];
    return YES;
}

static void run(void) {
    int slot;
    for (slot = -1; slot < 3; slot++) {
        Handle *handle = nil;
        if (!openHandle(slot, &handle)) continue;
        printf("slot %d, handles %d\n", [handle slot], live);
        [handle release];
    }
    printf("handles %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
