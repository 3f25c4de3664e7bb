// Exercises blocks copied into a static table of void pointers and released after one call.
#import <Foundation/Foundation.h>
#include <Block.h>

static int live;

@interface Coupon : NSObject { int worth; }
- (id)initWithWorth:(int)value;
- (int)worth;
@end
@implementation Coupon
- (id)initWithWorth:(int)value { self = [super init]; if (self) { worth = value; live++; } return self; }
- (int)worth { return worth; }
- (void)dealloc { live--; [super dealloc]; }
@end

typedef int (^Deferred)(void);
static void *pending[4];
static int queued;

static void defer(int worth) {
    Coupon *coupon = [[Coupon alloc] initWithWorth:worth];
    Deferred work = ^{ return [coupon worth]; };
    pending[queued++] = Block_copy(work);
    [coupon release];
}

static int fireLast(void) {
    Deferred work = (Deferred)pending[--queued];
    int result = work();
    Block_release(work);
    return result;
}

static void run(void) {
    defer(3);
    defer(8);
    while (queued) {
        int worth = fireLast();
        printf("worth %d, coupons %d\n", worth, live);
    }
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
