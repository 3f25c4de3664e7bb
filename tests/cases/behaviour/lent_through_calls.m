// Exercises pooled objects that a callee, or their own methods, leave an unretained reference to.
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

static Job *job(int n) { return [[[Job alloc] initWithNumber:n] autorelease]; }

@interface Viewer : NSObject { id subject; } @end
@implementation Viewer
- (void)watch:(id)given { subject = given; }
- (id)initWithSubject:(id)given { self = [super init]; [self watch:given]; return self; }
- (void)fetch:(Job *(^)(void))source { subject = source(); }
- (void)show { printf("subject %d\n", [subject number]); }
@end

@interface Node : Job { Node *parent; NSMutableArray *children; } @end
@implementation Node
- (Node *)addChild {
    Node *child = [[[Node alloc] initWithNumber:0] autorelease];
    child->parent = self;
    children = [[NSMutableArray alloc] initWithObjects:child, nil];
    return child;
}
- (Node *)parent { return parent; }
- (void)dealloc { [children release]; [super dealloc]; }
@end

static id latest;
@interface Marker : Job @end
@implementation Marker
- (id)initWithNumber:(int)n { self = [super initWithNumber:n]; latest = self; return self; }
- (int)initialRank { return 1; }
- (void)dealloc { if (latest == self) latest = nil; [super dealloc]; }
@end

typedef struct { Job *job; int rank; } Entry;
static Entry entry(int n) { return (Entry){ job(n), n }; }
static Node *leaf(void) { Node *root = [[[Node alloc] initWithNumber:4] autorelease]; return [root addChild]; }
static void attach(id host) { objc_setAssociatedObject(host, &latest, job(6), OBJC_ASSOCIATION_ASSIGN); }
static void point(Viewer *viewer) { Job *own = job(2); printf("made %d\n", [own number]); [viewer watch:own]; }

static void run(void) {
    Viewer *viewer = [[[Viewer alloc] initWithSubject:job(1)] autorelease];
    [viewer show];
    point(viewer);
    [viewer show];
    [viewer fetch:^{ return [[[Job alloc] initWithNumber:3] autorelease]; }];
    [viewer show];
    printf("parent %d\n", [[leaf() parent] number]);
    printf("entry %d\n", [entry(5).job number]);
    attach(viewer);
    printf("associated %d\n", [objc_getAssociatedObject(viewer, &latest) number]);
    [[[Marker alloc] initWithNumber:7] autorelease];
    printf("latest %d\n", [latest number]);
    int rank = [[[[Marker alloc] initWithNumber:9] autorelease] initialRank];
    printf("latest %d at %d\n", [latest number], rank);
    Marker *unused = [[[Marker alloc] initWithNumber:8] autorelease];
    printf("latest %d\n", [latest number]);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
