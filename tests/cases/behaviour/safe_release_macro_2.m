// Exercises release-and-replace macros applied to an array element, a static and another object's ivar.
#import <Foundation/Foundation.h>

static int live;

#define ZAP(v) [v release], v = nil
#define REPLACE(v, n) { id fresh_ = [(n) retain]; [v release]; v = fresh_; }

@interface Sprite : NSObject { int frame; }
- (id)initWithFrame:(int)value;
- (int)frame;
@end
@implementation Sprite
- (id)initWithFrame:(int)value { self = [super init]; if (self) { frame = value; live++; } return self; }
- (int)frame { return frame; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Layer : NSObject { @public Sprite *sprite; } @end
@implementation Layer
- (void)dealloc { ZAP(sprite); [super dealloc]; }
@end

static Sprite *cursor;

static void run(void) {
    Layer *layer = [Layer new];
    Sprite *sheet[2] = { [[Sprite alloc] initWithFrame:1], [[Sprite alloc] initWithFrame:2] };
    REPLACE(cursor, sheet[0])
    REPLACE(layer->sprite, sheet[1])
    ZAP(sheet[0]);
    ZAP(sheet[1]);
    printf("sprites %d, cleared %d\n", live, sheet[1] == nil);
    REPLACE(layer->sprite, cursor)
    ZAP(cursor);
    printf("sprites %d, frame %d\n", live, [layer->sprite frame]);
    ZAP(layer);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
