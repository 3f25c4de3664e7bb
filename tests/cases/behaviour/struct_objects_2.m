// Exercises a struct passed by value that has one owned and one borrowed object field.
#import <Foundation/Foundation.h>

static int live;

@interface Ink : NSObject { int shade; }
- (id)initWithShade:(int)value;
- (int)shade;
@end
@implementation Ink
- (id)initWithShade:(int)value { self = [super init]; if (self) { shade = value; live++; } return self; }
- (int)shade { return shade; }
- (void)dealloc { live--; [super dealloc]; }
@end

typedef struct { Ink *stroke; id owner; int width; } Pen;
static int weight(Pen pen) { return [pen.stroke shade] * pen.width; }

@interface Canvas : NSObject { Pen pen; } @end
@implementation Canvas
- (id)init { if ((self = [super init])) live++; return self; }
- (void)dip:(int)shade {
    Pen next = { [[Ink alloc] initWithShade:shade], self, 3 };
    [pen.stroke release];
    pen = next;
    printf("weight %d, mine %d\n", weight(pen), pen.owner == self);
}
- (void)dealloc { [pen.stroke release]; live--; [super dealloc]; }
@end

static void run(void) {
    Canvas *canvas = [Canvas new];
    [canvas dip:2];
    [canvas dip:5];
    printf("objects %d\n", live);
    [canvas release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
