// flags: -fobjc-arc-exceptions
// Checks every way into and out of @try, @catch and @finally, with the references that are live.
#import <Foundation/Foundation.h>
#include <pthread.h>

#define PRECISE __attribute__((objc_precise_lifetime))
static int live;

@interface Item : NSObject
@end
@implementation Item
- (instancetype)init { live++; return [super init]; }
- (void)dealloc { live--; }
- (void)take:(id)argument {}
- (id)fail:(id)argument { @throw @"failed"; }
@end
@interface Problem : NSException
@end
@implementation Problem
@end
@interface Fragile : Item
@end
@implementation Fragile
- (instancetype)init { self = [super init]; @throw @"init"; }
@end
@interface Undefined : NSException
@end
typedef struct { Item *first; __weak Item *second; } Pair;

static int leave(int how) {
    int steps = 0;
    for (int i = 0; i < 2; i++) {
        @try {
            PRECISE Item *outer = [Item new];
            @try {
                steps += 1;
                if (how == 0) continue;
                if (how == 1) break;
                if (how == 2) return steps;
                if (how == 3) goto out;
                if (how == 4) [Problem raise:@"P" format:@"%d", how];
                if (how == 5) @throw @"text";
            } @catch (Problem *problem) {
                steps += 10;
                if (i) return -steps;
            } @finally {
                steps += 100;
                printf("[%d]", live);
            }
        } @catch (NSString *text) {
            steps += 1000;
        } @finally {
            printf("(%d)", live);
        }
    }
out:
    return steps;
}

static Item *kept(void) { @try { return [Item new]; } @finally { printf("finally %d\n", live); } }
static int swallowed(void) { @try { @throw @"lost"; } @finally { return 7; } }
static int depth(int n) {
    @try { if (n == 0) @throw @0; return depth(n - 1); }
    @catch (NSNumber *level) { if (n < 3) @throw @(level.intValue + 1); return level.intValue; }
}
static void *quit(void *unused) {
    @try { PRECISE Item *item = [Item new]; pthread_exit(NULL); } @finally { printf("thread finally %d\n", live); }
}

int main(void) {
    for (int how = 0; how < 7; how++) @autoreleasepool { printf(" %d\n", leave(how)); }
    @autoreleasepool { kept(); printf("%d %d\n", swallowed(), depth(5)); }
    @autoreleasepool {
        @try { [[Item new] fail:[Item new]]; } @catch (id any) { printf("temporaries %d\n", live); }
        @try { [[Item new] take:[[Item new] fail:nil]]; } @catch (Undefined *never) {} @catch (id any) { printf("arguments %d\n", live); }
        @try { (void)[Fragile new]; } @catch (...) { printf("init %d\n", live); }
        @try {
            Pair pair = { [Item new] };
            Item *array[2] = { [Item new], [Item new] };
            __block Item *shared = [Item new];
            pair.second = shared;
            void (^block)(void) = ^{ [shared fail:pair.first]; };
            @try { @synchronized(array[0]) { for (id each in @[ @1 ]) block(); } } @catch (id any) { @throw; }
        } @catch (NSException *wrong) { puts("wrong"); } @catch (NSString *text) { printf("%s\n", text.UTF8String); }
        @try { @try { @throw @"a"; } @catch (id a) { @try { @throw @"b"; } @catch (id b) {} @throw; } }
        @catch (NSString *text) { printf("rethrown %s\n", text.UTF8String); }
    }
    pthread_t thread;
    pthread_create(&thread, NULL, quit, NULL);
    pthread_join(thread, NULL);
    printf("end %d\n", live);
}
