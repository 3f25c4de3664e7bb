// Exercises a stack of owned objects that grows with realloc and pops without clearing the slot.
#import <Foundation/Foundation.h>

static int live;

@interface Plate : NSObject { int size; }
- (id)initWithSize:(int)value;
- (int)size;
@end
@implementation Plate
- (id)initWithSize:(int)value { self = [super init]; if (self) { size = value; live++; } return self; }
- (int)size { return size; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Pile : NSObject { id *items; unsigned count, room; } @end
@implementation Pile
- (void)push:(id)item {
    if (count == room) {
        room = room ? room * 2 : 2;
        items = realloc(items, room * sizeof(id));
    }
    items[count++] = [item retain];
}
- (id)pop { return [items[--count] autorelease]; }
- (void)dealloc { while (count) [items[--count] release]; free(items); [super dealloc]; }
@end

static void run(void) {
    Pile *pile = [Pile new];
    int i;
    NSAutoreleasePool *inner = [[NSAutoreleasePool alloc] init];
    for (i = 0; i < 20; i++) [pile push:[[[Plate alloc] initWithSize:i] autorelease]];
    for (i = 0; i < 3; i++) printf("popped %d\n", [(Plate *)[pile pop] size]);
    [inner release];
    printf("plates %d\n", live);
    [pile release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
