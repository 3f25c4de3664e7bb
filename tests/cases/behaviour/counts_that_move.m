// Exercises counts that move from place to place with no retain or release.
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
@interface Link : Job { @public Link *next; } @end
@implementation Link @end

@interface Stack : NSObject { Link *top; } @end
@implementation Stack
- (void)push:(Link *)link { link->next = top; top = [link retain]; }
- (Link *)pop { Link *link = top; if (link) { top = link->next; link->next = nil; } return [link autorelease]; }
- (void)dealloc { while ([self pop]) {} [super dealloc]; }
@end

struct page { id job; struct page *older; };
@interface History : NSObject { struct page *pages; id current; } @end
@implementation History
- (void)visit:(id)job {
    if (current) {
        struct page *page = malloc(sizeof *page);
        page->job = current;
        page->older = pages;
        pages = page;
    }
    current = [job retain];
}
- (int)back {
    [current release];
    current = nil;
    if (pages) {
        struct page *page = pages;
        current = page->job;
        pages = page->older;
        free(page);
    }
    return [current number];
}
- (void)dealloc { while (current) [self back]; [super dealloc]; }
@end

typedef struct { id job; } Slot;
static Slot slot;

static void run(void) {
    Stack *stack = [Stack new];
    History *history = [History new];
    @autoreleasepool {
        for (int n = 1; n <= 3; n++) [stack push:[[[Link alloc] initWithNumber:n] autorelease]];
        for (int n = 4; n <= 6; n++) [history visit:[[[Job alloc] initWithNumber:n] autorelease]];
    }
    printf("live: %d\n", live);
    @autoreleasepool { printf("popped %d, back at %d\n", [[stack pop] number], [history back]); }
    printf("live: %d\n", live);
    [stack release];
    [history release];

    slot.job = [[Job alloc] initWithNumber:7];
    Slot *copy = malloc(sizeof *copy);
    *copy = slot;
    free(copy);
    [slot.job release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
