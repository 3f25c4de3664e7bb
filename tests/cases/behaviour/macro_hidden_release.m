// Exercises macros that hide a release inside a return and inside a statement expression.
#import <Foundation/Foundation.h>

static int live;

#define GIVE_UP(object, code) do { [object release]; return code; } while (0)
#define APPEND_OWNED(list, expr) ({ id item_ = (expr); [list addObject:item_]; [item_ release]; [list count]; })

@interface Field : NSObject { int width; }
- (id)initWithWidth:(int)value;
- (int)width;
@end
@implementation Field
- (id)initWithWidth:(int)value { self = [super init]; if (self) { width = value; live++; } return self; }
- (int)width { return width; }
- (void)dealloc { live--; [super dealloc]; }
@end

static int layout(int fields) {
    NSMutableArray *row = [NSMutableArray new];
    while (fields--)
        if (APPEND_OWNED(row, [[Field alloc] initWithWidth:fields]) > 3) GIVE_UP(row, -1);
    printf("fields %d\n", live);
    int count = (int)[row count];
    GIVE_UP(row, count);
}

static void run(void) {
    printf("laid out %d\n", layout(2));
    printf("laid out %d\n", layout(6));
    printf("fields %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
