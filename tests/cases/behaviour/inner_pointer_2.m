// Exercises a function that returns a pointer into an autoreleased object's public array.
#import <Foundation/Foundation.h>

static int live;

@interface Palette : NSObject { @public int tones[4]; } @end
@implementation Palette
- (id)init { if ((self = [super init])) live++; return self; }
- (void)dealloc { memset(tones, 0, sizeof tones); live--; [super dealloc]; }
@end

static const int *ramp(int step) {
    Palette *palette = [[Palette new] autorelease];
    int i;
    for (i = 0; i < 4; i++) palette->tones[i] = step * (i + 1);
    return palette->tones;
}

static void run(void) {
    const int *low = ramp(2), *high = ramp(50);
    int i;
    for (i = 0; i < 4; i++) printf("%d %d\n", low[i], high[i]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
