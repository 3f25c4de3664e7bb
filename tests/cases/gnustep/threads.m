// Weak loads race with last releases that happen inside the library.
#import <Foundation/Foundation.h>

enum { ROUNDS = 20000, READERS = 2 };
static __weak NSMutableArray *shared;
static _Atomic int is_finished, is_damaged;

@interface Reader : NSThread
@property NSConditionLock *done;
@end
@implementation Reader
- (void)main {
    while (!is_finished) @autoreleasepool {
        NSMutableArray *array = shared;
        if (array && [array count] != 1) is_damaged = 1;
    }
    [_done lock];
    [_done unlockWithCondition:[_done condition] + 1];
}
@end

int main(void) {
    @autoreleasepool {
        NSConditionLock *done = [[NSConditionLock alloc] initWithCondition:0];
        for (int i = 0; i < READERS; i++) {
            Reader *reader = [Reader new];
            reader.done = done;
            [reader start];
        }
        NSMutableDictionary *owner = [NSMutableDictionary dictionary];
        for (int i = 0; i < ROUNDS; i++) @autoreleasepool {
            owner[@"only"] = [NSMutableArray arrayWithObject:@(i)];
            shared = owner[@"only"];
        }
        [owner removeAllObjects];
        is_finished = 1;
        [done lockWhenCondition:READERS];
        [done unlock];
        printf("damaged %d, left %d\n", is_damaged, shared != nil);
    }
    return 0;
}
