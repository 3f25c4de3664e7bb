// Each warning, beside the idioms on which it keeps quiet.
#import <Foundation/Foundation.h>

typedef void (^Action)(void);
@protocol Watching
- (void)noticed;
@optional
- (void)mayNotice;
@end

@interface Sensor : NSObject
@property (strong) id<Watching> delegate; // warning: property-cycle
@property (strong) id owner;
@property (weak) id target;
@property (copy) Action handler;
@end

@interface Branch : NSObject
@property (strong) Branch *parent; // warning: property-cycle
@property (strong) NSArray<Branch *> *children;
@end

@interface Scope : NSObject
@property (strong) Scope *parent;
@end

@interface Station : NSObject <Watching> { Action _done; int _count; SEL _action; }
@property (strong) Sensor *sensor;
@property (weak) Sensor *borrowed;
@property (assign) id unowned;
@end

@implementation Station // warning: missing-method
- (void)blocks:(Sensor *)other {
    self.sensor.handler = ^{ [self description]; }; // warning: block-cycle
    _done = [^{ _count++; } copy]; // warning: block-cycle
    [other setHandler:^{ [other description]; }]; // warning: block-cycle
    other.handler = ^{ [self description]; };
    self.borrowed.handler = ^{ [self description]; };
    __weak Station *weakSelf = self;
    _done = ^{ __typeof__(self) held = weakSelf; [held description]; };
    __block Action again = ^{ again(); }; // warning: block-cycle
}
- (void)brokenByHand {
    _done = ^{ _count++; _done = nil; };
}
- (void)links:(Sensor *)other {
    self.sensor.owner = self; // warning: property-cycle
    other.owner = self;
    self.sensor.target = self;
    Sensor *made = [Sensor new];
    made.owner = self; // warning: property-cycle
    _sensor = made;
}
- (void)fresh {
    self.borrowed = [[Sensor alloc] init]; // warning: released-at-once
    [self setUnowned:@[self]]; // warning: released-at-once
    __unsafe_unretained id twin = [self copy]; // warning: released-at-once
    self.borrowed = self.sensor;
    __weak id constant = @"text";
}
- (void)reads:(NSMutableArray *)list flag:(BOOL)flag {
    __weak Station *weakSelf = self;
    ^{ [weakSelf noticed]; [weakSelf noticed]; }(); // warning: repeated-weak-read
    ^{ if (flag) [weakSelf noticed]; else [weakSelf description]; }();
    if (self.borrowed) [self.borrowed description];
    if (self.borrowed != nil) [list addObject:self.borrowed]; // warning: repeated-weak-read
}
- (id)perform:(SEL)selector checked:(SEL)checked {
    [self performSelector:selector]; // warning: perform-unknown
    [self performSelector:_action withObject:self];
    if ([self respondsToSelector:checked]) [self performSelector:checked];
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Warc-performSelector-leaks"
    [self performSelector:selector];
#pragma clang diagnostic pop
    return [self performSelector:_action]; // warning: perform-unknown
}
@end

void bridges(CFTypeRef value) {
    NSLog(@"%@", (__bridge NSString *)CFCopyDescription(value)); // warning: bridged-leak
    CFStringRef lost = CFCopyDescription(value), freed = CFCopyDescription(value);
    if (lost) NSLog(@"%@", (__bridge NSString *)lost); // warning: bridged-leak
    NSLog(@"%@ %@", (__bridge NSString *)freed, (__bridge id)value);
    CFRelease(freed);
    __unsafe_unretained id counted = (__bridge id)CFBridgingRetain((__bridge id)value);
    NSLog(@"%@", counted);
}

void load(NSError **error);
void pools(NSArray *list, NSError **error, NSError *__strong *kept) {
    @autoreleasepool {
        *error = [NSError new]; // warning: pool-escape
        load(error); // warning: pool-escape
        *error = nil;
        *kept = [NSError new];
        NSError *local;
        load(&local);
    }
    [list enumerateObjectsUsingBlock:^(id item, NSUInteger index, BOOL *stop) {
        *error = item; // warning: pool-escape
    }];
    *error = [NSError new];
}

NSString *classes(NSNumber *number, NSMutableString *text) {
    if (text) return text;
    return number; // warning: unrelated-class
}
