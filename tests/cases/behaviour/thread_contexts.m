// Exercises counts that a thread's result and its own storage carry.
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
#include <pthread.h>

static pthread_key_t key;
static void destroy(void *value) { [(id)value release]; }

static Job *current(void) {
    Job *job = pthread_getspecific(key);
    if (!job) {
        job = [[Job alloc] initWithNumber:1];
        pthread_setspecific(key, job);
    }
    return job;
}

static void *work(void *unused) {
    for (int round = 0; round < 2; round++) {
        @autoreleasepool { printf("current %d\n", [current() number]); }
    }
    return [[Job alloc] initWithNumber:2];
}

static void run(void) {
    pthread_t thread;
    Job *result;
    pthread_key_create(&key, destroy);
    pthread_create(&thread, NULL, work, NULL);
    pthread_join(thread, (void **)&result);
    printf("result %d\n", [result number]);
    [result release];
    printf("live: %d\n", live);
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
