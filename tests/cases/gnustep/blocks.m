// The library calls, copies and keeps our blocks.
#import <Foundation/Foundation.h>

@interface Capture : NSObject
@property int number;
@end
@implementation Capture
- (void)dealloc { printf("capture %d freed\n", _number); }
@end

static Capture *capture(int number) {
    Capture *result = [Capture new];
    result.number = number;
    return result;
}

// Each returns before its block runs, so the library must have copied it off the stack.
static NSOperation *operation(void) {
    Capture *held = capture(1);
    return [NSBlockOperation blockOperationWithBlock:^{ printf("operation %d\n", held.number); }];
}

static id observe(NSNotificationCenter *centre) {
    // Some versions of the library never free such an observer, so this one has nothing to report.
    NSString *held = [NSString stringWithFormat:@"number %d", 2];
    return [centre addObserverForName:@"Ping" object:nil queue:nil usingBlock:^(NSNotification *note) {
        printf("%s %s\n", [[note name] UTF8String], [held UTF8String]);
    }];
}

static void schedule(int *fired) {
    [NSTimer scheduledTimerWithTimeInterval:0 repeats:NO block:^(NSTimer *timer) { printf("timer %d\n", ++*fired); }];
}

static void spoil_the_stack(void) {
    volatile char bytes[4096];
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = 0x55;
}

int main(void) {
    @autoreleasepool {
        __block long sum = 0;
        NSArray *numbers = @[@3, @1, @2];
        [numbers enumerateObjectsUsingBlock:^(id number, NSUInteger index, BOOL *stop) { sum += [number longValue] * index; }];
        NSArray *sorted = [numbers sortedArrayUsingComparator:^NSComparisonResult(id a, id b) { return [b compare:a]; }];
        printf("%ld %s\n", sum, [[sorted componentsJoinedByString:@">"] UTF8String]);

        @autoreleasepool {
            NSOperation *later = operation();
            spoil_the_stack();
            [later start];
        }
        @autoreleasepool {
            NSNotificationCenter *centre = [NSNotificationCenter defaultCenter];
            id token = observe(centre);
            spoil_the_stack();
            [centre postNotificationName:@"Ping" object:nil];
            [centre removeObserver:token];
            [centre postNotificationName:@"Ping" object:nil];
        }

        int fired = 0;
        schedule(&fired);
        spoil_the_stack();
        while (!fired) [[NSRunLoop currentRunLoop] runMode:NSDefaultRunLoopMode beforeDate:[NSDate dateWithTimeIntervalSinceNow:0.01]];

        @autoreleasepool {
            Capture *held = capture(3);
            NSDictionary *table = @{@"key": ^{ return held.number; }};
            int (^found)(void) = table[@"key"];
            printf("%d is an object: %d\n", found(), [(id)found isKindOfClass:[NSObject class]]);
        }
    }
    return 0;
}
