// Exercises the GNUstep pool macros and RETAIN, TEST_RELEASE and ASSIGN on file-level variables.
#import <Foundation/Foundation.h>
#import <GNUstepBase/GNUstep.h>

static int live;

@interface Theme : NSObject { int shade; }
- (id)initWithShade:(int)value;
- (int)shade;
@end
@implementation Theme
- (id)initWithShade:(int)value { self = [super init]; if (self) { shade = value; live++; } return self; }
- (int)shade { return shade; }
- (void)dealloc { live--; [super dealloc]; }
@end

static Theme *current, *fallback;

static void choose(int shade) {
    CREATE_AUTORELEASE_POOL(arp);
    Theme *theme = AUTORELEASE([[Theme alloc] initWithShade:shade]);
    if (fallback == nil) fallback = RETAIN(theme);
    ASSIGN(current, theme);
    DESTROY(arp);
}

static void run(void) {
    int shade;
    for (shade = 1; shade < 4; shade++) {
        choose(shade);
        printf("themes %d: %d over %d\n", live, [current shade], [fallback shade]);
    }
    TEST_RELEASE(fallback);
    printf("themes %d\n", live);
    RELEASE(current);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
