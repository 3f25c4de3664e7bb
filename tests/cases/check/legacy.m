// What converted legacy code gets wrong, beside the nearest code that is right.
#import <Foundation/Foundation.h>

@class Unseen;
@interface Early : NSObject
- (id)init __attribute__((unavailable));
+ (id)retain;
@property (copy) void (^newHandler)(void);
@end

@implementation Early
- (id)initQuietly { return [self init]; }
+ (id)retain { return nil; }
+ (void)start { [self nextObject]; } // error: unknown-selector
@end

void withdrawn(NSObject *thing, CFTypeRef value, dispatch_queue_t queue) {
    [thing zone]; // error: unavailable
    NSMakeCollectable(value); // error: unavailable
    dispatch_release(queue); // error: unavailable
    (void)[[Early alloc] init]; // error: unavailable
    [NSProxy allocWithZone:NULL]; // error: unavailable
    (void)[NSObject allocWithZone:NULL];
    [Early retain];
    (void)thing.retainCount; // error: banned-selector
    [thing performSelector:@selector(mutableCopy)]; // error: perform-retained
    [thing performSelector:@selector(description)];
}

void casts(void *memory, Unseen *unseen) {
    id local;
    (void)(id *)&local;
    (void)(id *)memory; // error: missing-ownership
    (void)sizeof(id *);
    for (id each in unseen) {} // error: forward-class
    [(NSString *)CFSTR("text") length];
    @synchronized (local) {}
}

__thread id perThread; // error: ownership-storage
__thread __unsafe_unretained id unowned;

void tooSoon(id any) { [any declaredLater]; } // error: unknown-selector
@interface Late : NSObject
- (void)declaredLater;
@end
void inTime(id any) { [any declaredLater]; }
