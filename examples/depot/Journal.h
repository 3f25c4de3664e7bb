#import <Foundation/Foundation.h>

/// Remembers messages, to send them later in reverse.
@interface Journal : NSObject {
    NSMutableArray *invocations;
}

/// An object that takes any message of `target`'s, and only writes it down.
- (id)recorderFor:(id)target;
- (void)record:(NSInvocation *)invocation;
- (BOOL)undo;

@end
