/* The embedded Foundation, and the few parts of Cocoa beyond it that tests only compile against. */
#pragma once

#include_next <Foundation/Foundation.h>

@class NSMethodSignature;

@interface NSInvocation : NSObject
- (void)getReturnValue:(void *)buffer;
- (void)setReturnValue:(void *)buffer;
- (void)getArgument:(void *)buffer atIndex:(NSInteger)index;
- (void)setArgument:(void *)buffer atIndex:(NSInteger)index;
@end

NS_ROOT_CLASS
@interface NSProxy <NSObject>
+ (id)alloc;
+ (id)allocWithZone:(NSZone *)zone NS_AUTOMATED_REFCOUNT_UNAVAILABLE;
@end

@interface NSStream : NSObject
@end

@interface NSTimer : NSObject
@end

@protocol OS_dispatch_queue <NSObject>
@end
typedef NSObject<OS_dispatch_queue> *dispatch_queue_t;
dispatch_queue_t dispatch_get_main_queue(void);
void dispatch_release(id object) NS_AUTOMATED_REFCOUNT_UNAVAILABLE;
