// Exercises a table of pointers to globals, a borrowed array, and a read of an ivar by name.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { int number; }
- (id)initWithNumber:(int)number;
- (int)number;
@end
@implementation Job
- (id)initWithNumber:(int)n { self = [super init]; if (self) { number = n; live++; } return self; }
- (int)number { return number; }
- (void)dealloc { live--; [super dealloc]; }
@end

#import <objc/runtime.h>

static Job *first, *second;
static Job **table[] = { NULL, &first, &second };
static Job **chosen = &second;

@interface Cursor : NSObject { id *items; id label; } @end
@implementation Cursor
- (id)initWithItems:(id *)given { self = [super init]; if (self) { items = given; label = [first retain]; } return self; }
- (id)next { return *items++; }
- (void)dealloc { [label release]; [super dealloc]; }
@end

static void run(void) {
    first = [[Job alloc] initWithNumber:1];
    second = [[Job alloc] initWithNumber:2];
    printf("%d %d\n", [*table[1] number], [*chosen number]);
    id *buffer = malloc(2 * sizeof(id));
    buffer[0] = [second retain];
    Cursor *cursor = [[Cursor alloc] initWithItems:buffer];
    Job *label;
    object_getInstanceVariable(cursor, "label", (void **)&label);
    printf("%d %d\n", [[cursor next] number], [label number]);
    [cursor release];
    [buffer[0] release];
    free(buffer);
    [first release];
    [second release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
