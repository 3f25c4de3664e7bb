// Exercises one address for two out-parameters, a self-retain that an autorelease answers, and links that do not own.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { @public int number; }
+ (Job *)newWithNumber:(int)number;
@end
@implementation Job
+ (Job *)newWithNumber:(int)value { Job *job = [self new]; job->number = value; live++; return job; }
- (void)dealloc { printf("job %d gone\n", number); live--; [super dealloc]; }
@end

static void fill(Job **first, Job **second) {
    *first = [[Job newWithNumber:1] autorelease];
    printf("same %d\n", *first == *second);
}

@interface Task : Job { @public Task *before, *after; } @end
@implementation Task
- (void)begin { [self retain]; }
- (void)end { [self autorelease]; }
@end

static void run(void) {
    Job *job = nil;
    fill(&job, &job);
    printf("filled %d\n", job->number);

    Task *task = (Task *)[Task newWithNumber:2], *other = (Task *)[Task newWithNumber:3];
    task->before = task->after = other;
    other->before = other->after = task;
    [other release];
    [task begin];
    [task release];
    @autoreleasepool {
        [task end];
        printf("ended: %d\n", live);
    }
    printf("drained: %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
