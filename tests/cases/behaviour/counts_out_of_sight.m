// Exercises counts that pass through integers, C pointers, an IMP and an initializer chosen at run time.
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

static intptr_t openJob(int n) { Job *job = [[Job alloc] initWithNumber:n]; return (intptr_t)job; }
static void closeJob(intptr_t handle) { printf("closing %d\n", [(Job *)handle number]); [(Job *)handle release]; }

static id copyJob(id self, SEL _cmd, NSZone *zone) { return [[Job alloc] initWithNumber:[self number] + 1]; }

@interface Box : NSObject <NSFastEnumeration> { CFTypeRef content; } @end
@implementation Box
- (id)initFilled { self = [super init]; content = (CFTypeRef)[[[[Job alloc] initWithNumber:4] autorelease] retain]; return self; }
- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state objects:(id *)buffer count:(NSUInteger)room {
    if (state->state++) return 0;
    state->mutationsPtr = state->extra;
    state->itemsPtr = buffer;
    buffer[0] = [[[Job alloc] initWithNumber:5] autorelease];
    return 1;
}
- (void)dealloc { [(id)content release]; [super dealloc]; }
@end

static void run(void) {
    closeJob(openJob(1));
    class_addMethod([Job class], @selector(copyWithZone:), (IMP)copyJob, "@@:^v");
    Job *copy = [[[[Job alloc] initWithNumber:2] autorelease] copy];
    printf("copy %d\n", [copy number]);
    [copy release];
    SEL initializer = NSSelectorFromString(@"initFilled");
    Box *box = [[Box alloc] performSelector:initializer];
    for (Job *job in box) printf("element %d\n", [job number]);
    [box release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
