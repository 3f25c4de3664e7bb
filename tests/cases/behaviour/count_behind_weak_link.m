// Exercises an object that only its first count keeps alive, until a callback releases it.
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

@interface Registry : NSObject { NSValue *link; } @end
@implementation Registry
- (void)start:(int)n {
    Job *job = [[Job alloc] initWithNumber:n];
    link = [[NSValue valueWithNonretainedObject:job] retain];
}
- (Job *)job { return [link nonretainedObjectValue]; }
- (void)stop {
    Job *job = [link nonretainedObjectValue];
    printf("stopping %d\n", [job number]);
    [job release];
    [link release];
    link = nil;
}
@end

static void run(void) {
    Registry *registry = [[Registry new] autorelease];
    @autoreleasepool { [registry start:4]; }
    printf("live: %d\n", live);
    [registry stop];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
