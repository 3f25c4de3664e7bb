// Exercises ivars that own their object only if a flag, or the subclass, says so.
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
@interface Handle : NSObject { id target; BOOL owns; } @end
@implementation Handle
- (id)initWithTarget:(id)given owning:(BOOL)flag {
    self = [super init];
    owns = flag;
    target = flag ? [given retain] : given;
    return self;
}
- (void)dealloc { if (owns) [target release]; [super dealloc]; }
@end

@interface Pointer : NSObject { id item; } @end
@implementation Pointer
- (void)setItem:(id)given { item = given; }
@end
@interface Holder : Pointer @end
@implementation Holder
- (void)setItem:(id)given { [given retain]; [item release]; [super setItem:given]; }
- (void)dealloc { [item release]; [super dealloc]; }
@end

@interface Parent : Job { @public id part; } @end
@implementation Parent
- (void)dealloc { [part release]; [super dealloc]; }
@end

@interface Side : Job { Side *opposite; } @end
@implementation Side
- (void)pair { opposite = [[Side alloc] initWithNumber:0]; opposite->opposite = self; }
- (void)dealloc { if (opposite) opposite->opposite = nil; [opposite release]; [super dealloc]; }
@end

static void run(void) {
    Side *side = [[Side alloc] initWithNumber:3];
    [side pair];
    [side release];
    Parent *first = [[Parent alloc] initWithNumber:1], *second = [[Parent alloc] initWithNumber:2];
    first->part = [[Handle alloc] initWithTarget:first owning:NO];
    second->part = [Pointer new];
    [(Pointer *)second->part setItem:second];
    Handle *handle = [[Handle alloc] initWithTarget:first owning:YES];
    Holder *holder = [Holder new];
    [holder setItem:second];
    [first release];
    [second release];
    printf("live: %d\n", live);
    [handle release];
    [holder release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
