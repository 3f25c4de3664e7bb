// Exercises cached IMPs for one method that returns an owned object and one that does not.
#import <Foundation/Foundation.h>

static int live;

@interface Nail : NSObject { int length; }
- (id)initWithLength:(int)value;
- (int)length;
@end
@implementation Nail
- (id)initWithLength:(int)value { self = [super init]; if (self) { length = value; live++; } return self; }
- (int)length { return length; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Forge : NSObject @end
@implementation Forge
- (id)newNail:(int)n { return [[Nail alloc] initWithLength:n]; }
- (id)spareNail:(int)n { return [[[Nail alloc] initWithLength:n] autorelease]; }
@end
typedef id (*Maker)(id, SEL, int);

static void run(void) {
    Forge *forge = [Forge new];
    Maker make = (Maker)[forge methodForSelector:@selector(newNail:)];
    Maker borrow = (Maker)[forge methodForSelector:@selector(spareNail:)];
    int n;
    for (n = 1; n < 3; n++) {
        NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
        Nail *nail = make(forge, @selector(newNail:), n);
        printf("%d and %d\n", [nail length], [(Nail *)borrow(forge, @selector(spareNail:), n * 10) length]);
        [nail release];
        [inner release];
        printf("nails %d\n", live);
    }
    [forge release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
