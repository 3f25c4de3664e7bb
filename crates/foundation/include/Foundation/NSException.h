#pragma once

#import <Foundation/NSString.h>

@class NSDictionary<KeyType, ObjectType>;

typedef NSString *NSExceptionName;
FOUNDATION_EXPORT NSExceptionName const NSGenericException, NSRangeException, NSInvalidArgumentException,
    NSInternalInconsistencyException, NSMallocException;

@interface NSException : NSObject <NSCopying>
+ (NSException *)exceptionWithName:(NSExceptionName)name reason:(NSString *)reason userInfo:(NSDictionary *)userInfo;
+ (void)raise:(NSExceptionName)name format:(NSString *)format, ...;
+ (void)raise:(NSExceptionName)name format:(NSString *)format arguments:(va_list)arguments;
- (instancetype)initWithName:(NSExceptionName)name reason:(NSString *)reason userInfo:(NSDictionary *)userInfo;
- (void)raise;
@property (readonly, copy) NSExceptionName name;
@property (readonly, copy) NSString *reason;
@property (readonly, copy) NSDictionary *userInfo;
@end

typedef void NSUncaughtExceptionHandler(NSException *exception);
FOUNDATION_EXPORT NSUncaughtExceptionHandler *NSGetUncaughtExceptionHandler(void);
FOUNDATION_EXPORT void NSSetUncaughtExceptionHandler(NSUncaughtExceptionHandler *handler);

#define NS_DURING @try {
#define NS_HANDLER } @catch (NSException *localException) {
#define NS_ENDHANDLER }
#define NS_VALUERETURN(value, type) return (value)
#define NS_VOIDRETURN return

/* Logs the place, and raises NSInternalInconsistencyException. */
FOUNDATION_EXPORT void _NSFailAssertion(const char *function, const char *file, int line, NSString *format, ...) __attribute__((noreturn));

#ifdef NS_BLOCK_ASSERTIONS
#define NSCAssert(condition, ...) do {} while (0)
#define NSAssert(condition, ...) do {} while (0)
#else
#define NSCAssert(condition, ...) do { if (!(condition)) _NSFailAssertion(__PRETTY_FUNCTION__, __FILE__, __LINE__, __VA_ARGS__); } while (0)
/* It names `self`, as Cocoa's does, so a block that asserts captures the same objects here. */
#define NSAssert(condition, ...) do { (void)self; NSCAssert(condition, __VA_ARGS__); } while (0)
#endif
#define NSParameterAssert(condition) NSAssert(condition, @"Invalid parameter not satisfying: %s", #condition)
#define NSCParameterAssert(condition) NSCAssert(condition, @"Invalid parameter not satisfying: %s", #condition)
#define NSAssert1 NSAssert
#define NSAssert2 NSAssert
#define NSAssert3 NSAssert
#define NSAssert4 NSAssert
#define NSAssert5 NSAssert
#define NSCAssert1 NSCAssert
#define NSCAssert2 NSCAssert
#define NSCAssert3 NSCAssert
