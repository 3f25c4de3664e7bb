// Exercises a list of C nodes that takes over its caller's counts, and gives them back.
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

struct node { id value; struct node *next; };
static struct node *head;

static void link_in(id value) {
    struct node *node = malloc(sizeof *node);
    node->value = value;
    node->next = head;
    head = node;
}
static void push(id value) { link_in(value); }
static id pop(void) {
    struct node *node = head;
    id value = node->value;
    head = node->next;
    free(node);
    return value;
}
static id peek(void) { return head->value; }
static void drop(void) {
    struct node *node = head;
    [node->value release];
    head = node->next;
    free(node);
}

static void run(void) {
    @autoreleasepool {
        push([[Job alloc] initWithNumber:1]);
        push([[[[Job alloc] initWithNumber:2] autorelease] retain]);
    }
    printf("top %d of %d\n", [peek() number], live);
    [pop() release];
    drop();
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
