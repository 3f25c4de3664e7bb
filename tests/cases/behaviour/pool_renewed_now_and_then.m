// Exercises a pool that a loop renews on some passes, whose objects must last until then.
#import <Foundation/Foundation.h>

static int live;

@interface Job : NSObject { @public int number; }
+ (Job *)newWithNumber:(int)number;
@end
@implementation Job
+ (Job *)newWithNumber:(int)value { Job *job = [self new]; job->number = value; live++; return job; }
- (void)dealloc { printf("job %d gone\n", number); live--; [super dealloc]; }
@end

static void run(void) {
    NSAutoreleasePool *batch = [NSAutoreleasePool new];
    for (int i = 1; i <= 4; i++) {
        [[Job newWithNumber:i] autorelease];
        printf("live %d\n", live);
        if (i % 2 == 0) {
            [batch release];
            batch = [NSAutoreleasePool new];
        }
    }
    [batch release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
