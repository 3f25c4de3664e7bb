// Exercises a getter's retain and autorelease keeping an old value usable after the setter replaces it.
#import <Foundation/Foundation.h>

static int live;

@interface Quote : NSObject { int price; }
- (id)initWithPrice:(int)value;
- (int)price;
@end
@implementation Quote
- (id)initWithPrice:(int)value { self = [super init]; if (self) { price = value; live++; } return self; }
- (int)price { return price; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Board : NSObject { Quote *quote; } @end
@implementation Board
- (Quote *)quote { return [[quote retain] autorelease]; }
- (void)publish:(int)price { [quote release]; quote = [[Quote alloc] initWithPrice:price]; }
- (int)move:(int)price {
    Quote *before = [self quote];
    [self publish:price];
    printf("quotes at least two: %d\n", live >= 2);
    return [quote price] - [before price];
}
- (void)dealloc { [quote release]; [super dealloc]; }
@end

static void run(void) {
    Board *board = [Board new];
    [board publish:100];
    printf("moved %d\n", [board move:104]);
    printf("moved %d\n", [board move:97]);
    [board release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
