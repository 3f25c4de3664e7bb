#import "Journal.h"

@interface Recorder : NSProxy {
    Journal *journal;
    id target;
}
@end

@implementation Recorder

- (id)initWithJournal:(Journal *)aJournal target:(id)aTarget {
    journal = [aJournal retain];
    target = [aTarget retain];
    return self;
}

- (NSMethodSignature *)methodSignatureForSelector:(SEL)selector {
    return [target methodSignatureForSelector:selector];
}

- (void)forwardInvocation:(NSInvocation *)invocation {
    [invocation setTarget:target];
    [journal record:invocation];
}

- (void)dealloc {
    [journal release];
    [target release];
    [super dealloc];
}

@end

@implementation Journal

- (id)init {
    if ((self = [super init])) {
        invocations = [[NSMutableArray alloc] init];
    }
    return self;
}

- (id)recorderFor:(id)target {
    return [[[Recorder alloc] initWithJournal:self target:target] autorelease];
}

- (void)record:(NSInvocation *)invocation {
    [invocation retainArguments];
    [invocations addObject:invocation];
}

- (BOOL)undo {
    NSInvocation *last = [[invocations lastObject] retain];
    if (!last) {
        return NO;
    }
    [invocations removeLastObject];
    NSInteger change = 0;
    [last getArgument:&change atIndex:3];
    printf("undo: %s with %+ld\n", [NSStringFromSelector([last selector]) UTF8String], (long)change);
    [last invoke];
    [last release];
    return YES;
}

- (void)dealloc {
    [invocations release];
    [super dealloc];
}

@end
