// Exercises an unretained array of observers and an unretained static that dealloc clears.
#import <Foundation/Foundation.h>

static int live;

@interface Watcher : NSObject { id subject; } @end

@interface Subject : NSObject { @public Watcher *watchers[2]; int count; } @end
@implementation Subject
- (id)init { if ((self = [super init])) live++; return self; }
- (void)dealloc { live--; [super dealloc]; }
@end

static Watcher *focused;

@implementation Watcher
- (id)initWithSubject:(Subject *)s {
    if ((self = [super init])) { subject = [s retain]; s->watchers[s->count++] = self; focused = self; live++; }
    return self;
}
- (void)dealloc {
    if (focused == self) focused = nil;
    ((Subject *)subject)->count--;
    [subject release];
    live--;
    [super dealloc];
}
@end

static void run(void) {
    Subject *subject = [Subject new];
    Watcher *watcher = [[Watcher alloc] initWithSubject:subject];
    printf("registered %d, focused %d\n", subject->watchers[0] == watcher, focused == watcher);
    [watcher release];
    printf("watchers %d, unfocused %d\n", subject->count, focused == nil);
    [subject release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
