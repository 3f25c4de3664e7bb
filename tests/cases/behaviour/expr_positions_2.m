// Exercises memory calls in comma expressions, conditions, a for header and both arms of a conditional.
#import <Foundation/Foundation.h>

static int live;

@interface Coin : NSObject { int cents; }
- (id)initWithCents:(int)value;
- (int)cents;
@end
@implementation Coin
- (id)initWithCents:(int)value { self = [super init]; if (self) { cents = value; live++; } return self; }
- (int)cents { return cents; }
- (void)dealloc { live--; [super dealloc]; }
@end

static int minted;
static Coin *newCoin(void) { return [[Coin alloc] initWithCents:++minted * 5]; }

static void run(void) {
    Coin *coin, *purse = nil;
    int sum = 0;
    for (coin = newCoin(); [coin cents] < 20; [coin release], coin = newCoin())
        sum += [coin cents];
    if ((purse = [coin retain]) != nil) sum += [purse cents];
    [coin release], coin = nil;
    [newCoin() release];
    printf("sum %d, minted %d, coins %d\n", sum, minted, live);
    printf("purse %d\n", [purse cents]);
    sum > 40 ? [purse release] : (void)[purse autorelease];
    do [newCoin() autorelease]; while (minted < 7);
    printf("minted %d\n", minted);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
