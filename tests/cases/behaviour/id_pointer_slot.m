// Exercises helpers that retain into and swap the owning slots their id pointers address.
#import <Foundation/Foundation.h>

static int live;

@interface Tyre : NSObject { int tread; }
- (id)initWithTread:(int)value;
- (int)tread;
@end
@implementation Tyre
- (id)initWithTread:(int)value { self = [super init]; if (self) { tread = value; live++; } return self; }
- (int)tread { return tread; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void store(id *slot, id value) { [value retain]; [*slot release]; *slot = value; }
static void exchange(id *a, id *b) { id held = *a; *a = *b; *b = held; }

@interface Bike : NSObject { id front, rear; } @end
@implementation Bike
- (void)service:(int)tread {
    Tyre *tyre = [[Tyre alloc] initWithTread:tread];
    exchange(&front, &rear);
    store(&front, tyre);
    [tyre release];
    printf("front %d, rear %d, tyres %d\n", [front tread], [rear tread], live);
}
- (void)dealloc { store(&front, nil); store(&rear, nil); [super dealloc]; }
@end

static void run(void) {
    Bike *bike = [Bike new];
    int tread;
    for (tread = 5; tread < 8; tread++) [bike service:tread];
    [bike release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
