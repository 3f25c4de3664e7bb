// Reactive streams: events pass through chains of blocks to subscribers that come and go.
#import "Root.h"

@interface Event : Root
@property (nonatomic, readonly) long amount;
@property (nonatomic, readonly) Event *cause;
@end
@implementation Event
+ (instancetype)withAmount:(long)amount cause:(Event *)cause {
    Event *event = [[self alloc] init];
    event->_amount = amount;
    event->_cause = cause;
    return event;
}
@end

typedef void (^Handler)(Event *event);

@interface Stream : Root
@end
@implementation Stream {
    List<Handler> *handlers;
}
- (instancetype)init {
    if ((self = [super init])) handlers = [List new];
    return self;
}
- (void)subscribe:(Handler)handler { [handlers add:handler]; }
- (void)send:(Event *)event { for (Handler handler in handlers) handler(event); }
- (Stream *)map:(Event * (^)(Event *))transform {
    Stream *result = [Stream new];
    [self subscribe:^(Event *event) { [result send:transform(event)]; }];
    return result;
}
- (Stream *)filter:(BOOL (^)(Event *))test {
    Stream *result = [Stream new];
    [self subscribe:^(Event *event) { if (test(event)) [result send:event]; }];
    return result;
}
- (Stream *)changes {
    __block Event *last = nil;
    return [self map:^(Event *event) {
        Event *change = [Event withAmount:event.amount - last.amount cause:event];
        last = event;
        return change;
    }];
}
@end

@interface Account : Root
@property (nonatomic) long balance;
@end
@implementation Account
- (void)follow:(Stream *)stream {
    __weak Account *weakSelf = self;
    [stream subscribe:^(Event *event) {
        Account *account = weakSelf;
        account.balance += event.amount + event.cause.amount;
    }];
}
@end

int main(void) {
    long total = 0;
    for (int session = 0; session < 6000; session++) {
        @autoreleasepool {
            Stream *source = [Stream new];
            List<Account *> *accounts = [List new];
            for (int rate = 2; rate < 6; rate++) {
                Stream *scaled = [source map:^(Event *event) { return [Event withAmount:event.amount * rate cause:event]; }];
                Account *account = [Account new];
                [account follow:[[scaled filter:^BOOL(Event *event) { return event.amount % 7 != 0; }] changes]];
                [accounts add:account];
            }
            for (int i = 0; i < 30; i++) {
                if (i == 20) [accounts removeLast];
                [source send:[Event withAmount:randomBelow(100) cause:nil]];
            }
            for (Account *account in accounts) total += account.balance;
        }
    }
    printf("%ld\n", total);
}
