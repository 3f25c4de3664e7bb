// Exercises locals that a new pool block, a moved declaration or a weak qualifier would end too soon.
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
@interface Job (Making) + (id)job:(int)n; @end
@implementation Job (Making)
+ (id)job:(int)n { return [[[self alloc] initWithNumber:n] autorelease]; }
@end

@interface Reporter : Job @property (assign) id source; @end
@implementation Reporter
- (void)report { __block Reporter *me = self; ^{ printf("report %d\n", [me number]); }(); }
- (void)dealloc { [self report]; [super dealloc]; }
@end

static void (^later)(void);
static void schedule(Job *job) { __block Job *target = job; later = [^{ printf("later %d\n", [target number]); } copy]; }
static void scheduleOwn(void) { __block Job *own = [Job job:3]; later = [^{ printf("later %d\n", [own number]); } copy]; }
static void wire(id reporter) { [reporter setSource:[Job job:4]]; }

static int countAfterDrain(int early) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Job *job = [Job job:1];
    if (early) { [pool release]; return live; }
    [job number];
    [pool release];
    return live;
}

static void pointIntoPool(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    char text[8] = "abc";
    char *start = text;
    start[0] += [[Job job:1] number];
    [pool release];
    { volatile char other[8] = "zzzzzzz"; (void)other[0]; }
    printf("%s\n", start);
}

static void jumpBack(void) {
    int round = 0;
    goto test;
again:;
    Job *job = nil;
    printf("fresh %d\n", job == nil);
    job = [Job job:round];
test:
    if (round++ < 2) goto again;
}

static void run(void) {
    printf("%d\n", countAfterDrain(1));
    pointIntoPool();
    jumpBack();
    schedule([Job job:2]);
    later();
    [later release];
    scheduleOwn();
    later();
    [later release];
    later = nil;
    Reporter *reporter = [[Reporter alloc] initWithNumber:5];
    wire(reporter);
    printf("source %d\n", [reporter.source number]);
    [reporter release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
