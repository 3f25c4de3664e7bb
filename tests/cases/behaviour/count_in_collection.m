// Exercises counts that go into a collection with their objects, and are released on the way out.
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

@interface Backlog : NSObject { NSMutableArray *jobs; } @end
@implementation Backlog
- (id)init { self = [super init]; if (self) jobs = [[NSMutableArray alloc] init]; return self; }
- (void)addNew:(int)n { [jobs addObject:[[Job alloc] initWithNumber:n]]; }
- (void)add:(Job *)job { [jobs addObject:[job retain]]; }
- (void)finishLast {
    Job *job = [jobs lastObject];
    [jobs removeLastObject];
    printf("finished %d\n", [job number]);
    [job release];
}
- (void)dealloc {
    for (Job *job in jobs) [job release];
    [jobs release];
    [super dealloc];
}
@end

static void run(void) {
    Backlog *backlog = [Backlog new];
    Job *mine = [[Job alloc] initWithNumber:2];
    [backlog addNew:1];
    [backlog add:mine];
    [backlog addNew:3];
    [mine release];
    [backlog finishLast];
    [backlog release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
