// manual: a write copies its storage when retainCount shows sharing, which has no meaning under ARC.
// Exercises copy-on-write storage.
#import <Foundation/Foundation.h>

static int live;

@interface Store : NSObject { @public int value; } @end
@implementation Store
- (id)init { if ((self = [super init])) live++; return self; }
- (void)dealloc { live--; [super dealloc]; }
@end

static void assign(Store **slot, int value) {
    NSUInteger holders = [*slot retainCount];
    if (holders > 1) { [*slot release]; *slot = [Store new]; }
    (*slot)->value = value;
}

static void run(void) {
    Store *a = [Store new], *b = [a retain];
    assign(&b, 5);
    assign(&b, 6);
    printf("%d %d in %d stores\n", a->value, b->value, live);
    [a release];
    [b release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
