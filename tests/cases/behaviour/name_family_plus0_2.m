// Exercises a new* class method that autoreleases and an init* method that returns nothing, one reached by selector.
#import <Foundation/Foundation.h>

static int live;

@interface Moon : NSObject { int phase; }
- (id)initWithPhase:(int)value;
- (int)phase;
@end
@implementation Moon
- (id)initWithPhase:(int)value { self = [super init]; if (self) { phase = value; live++; } return self; }
- (int)phase { return phase; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Sky : NSObject { Moon *moon; } @end
@implementation Sky
+ (Moon *)newMoon { return [[[Moon alloc] initWithPhase:1] autorelease]; }
- (void)initDefaults { moon = [[Sky newMoon] retain]; }
- (Moon *)copyOfRecord { return moon; }
- (void)dealloc { [moon release]; [super dealloc]; }
@end

static void run(void) {
    Sky *sky = [Sky new];
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    [sky initDefaults];
    printf("phase %d\n", [[Sky performSelector:@selector(newMoon)] phase]);
    printf("phase %d\n", [[sky copyOfRecord] phase]);
    [inner release];
    printf("moons %d\n", live);
    [sky release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
