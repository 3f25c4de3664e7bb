// Exercises initializers that only test the result of super, or keep it in another variable.
#import <Foundation/Foundation.h>

static int live;

@interface Vehicle : NSObject { @public int wheels; } @end
@implementation Vehicle
- (id)initWithWheels:(int)n {
    if (![super init]) return nil;
    live++;
    if (n < 1) { [self release]; return nil; }
    wheels = n;
    return self;
}
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Lorry : Vehicle { @public int load; } @end
@implementation Lorry
- (id)initWithAxles:(int)n {
    id result = [super initWithWheels:n * 2];
    if (result != nil) load = n * 900;
    return result;
}
@end

static void run(void) {
    Lorry *good = [[Lorry alloc] initWithAxles:3], *bad = [[Lorry alloc] initWithAxles:0];
    printf("wheels %d, load %d, refused %d, vehicles %d\n", good->wheels, good->load, bad == nil, live);
    [good release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
