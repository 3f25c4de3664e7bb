// Exercises locals that are declared in a case, released by a choice, or held by a block that calls itself.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { @public int number; }
+ (Job *)newWithNumber:(int)number;
@end
@implementation Job
+ (Job *)newWithNumber:(int)value { Job *job = [self new]; job->number = value; live++; return job; }
- (void)dealloc { printf("job %d gone\n", number); live--; [super dealloc]; }
@end

static void inCase(int kind) {
    switch (kind) {
        case 0:;
            Job *job = [Job newWithNumber:1];
        case 1:
            if (kind == 0) [job release];
    }
    printf("after case: %d\n", live);
}

static void byChoice(int flag) {
    Job *first = flag ? [Job newWithNumber:2] : nil, *second = flag ? nil : [Job newWithNumber:3];
    [(flag ? first : second) release];
    printf("after choice: %d\n", live);
}

static void byBlock(void) {
    Job *job = [Job newWithNumber:4];
    __block Job *seen = nil;
    __block void (^walk)(int);
    walk = ^(int left) {
        if (left == 2) seen = job;
        if (left) walk(left - 1);
    };
    walk(2);
    printf("seen %d\n", seen->number);
    [job release];
    printf("after block: %d\n", live);
}

static void run(void) {
    inCase(0);
    byChoice(1);
    byChoice(0);
    byBlock();
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
