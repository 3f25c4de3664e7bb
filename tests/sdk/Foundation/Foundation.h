/* Enough of Foundation for clang to judge the tests' programs. To clang no class is open, so this
   adds the everyday methods that the stand-in leaves to inference. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#import <stand_in/foundation.h>

enum { NSASCIIStringEncoding = 1, NSUTF8StringEncoding = 4 };
extern NSString *const NSLocalizedDescriptionKey;
extern NSString *const NSInvalidArgumentException;

@interface NSObject (TestSDK)
- (id)valueForKey:(NSString *)key;
- (void)setValue:(id)value forKey:(NSString *)key;
@end

@interface NSString (TestSDK)
+ (instancetype)string;
+ (instancetype)stringWithString:(NSString *)string;
- (instancetype)initWithString:(NSString *)string;
- (instancetype)initWithFormat:(NSString *)format, ...;
- (instancetype)initWithUTF8String:(const char *)text;
- (BOOL)isEqualToString:(NSString *)other;
- (BOOL)hasPrefix:(NSString *)prefix;
- (NSComparisonResult)compare:(NSString *)other;
- (NSString *)stringByAppendingString:(NSString *)suffix;
- (NSString *)substringFromIndex:(NSUInteger)index;
- (NSArray<NSString *> *)componentsSeparatedByString:(NSString *)separator;
@property (readonly, copy) NSString *uppercaseString;
@property (readonly) int intValue;
@end

@interface NSMutableString (TestSDK)
- (void)appendString:(NSString *)string;
- (void)appendFormat:(NSString *)format, ...;
- (void)setString:(NSString *)string;
@end

@interface NSData (TestSDK)
+ (instancetype)data;
@end

@interface NSNumber (TestSDK)
+ (NSNumber *)numberWithBool:(BOOL)value;
+ (NSNumber *)numberWithChar:(char)value;
+ (NSNumber *)numberWithInt:(int)value;
+ (NSNumber *)numberWithUnsignedInt:(unsigned int)value;
+ (NSNumber *)numberWithLong:(long)value;
+ (NSNumber *)numberWithUnsignedLong:(unsigned long)value;
+ (NSNumber *)numberWithLongLong:(long long)value;
+ (NSNumber *)numberWithInteger:(NSInteger)value;
+ (NSNumber *)numberWithUnsignedInteger:(NSUInteger)value;
+ (NSNumber *)numberWithFloat:(float)value;
+ (NSNumber *)numberWithDouble:(double)value;
- (instancetype)initWithInt:(int)value;
@property (readonly) BOOL boolValue;
@property (readonly) char charValue;
@property (readonly) long long longLongValue;
@property (readonly) int intValue;
@property (readonly) NSInteger integerValue;
@property (readonly) double doubleValue;
@end

@interface NSNull (TestSDK)
+ (NSNull *)null;
@end

@interface NSArray<ObjectType> (TestSDK)
+ (instancetype)array;
+ (instancetype)arrayWithObject:(ObjectType)object;
+ (instancetype)arrayWithObjects:(ObjectType)first, ...;
- (instancetype)initWithObjects:(ObjectType)first, ...;
@property (readonly) ObjectType firstObject;
@property (readonly) ObjectType lastObject;
- (BOOL)containsObject:(ObjectType)object;
- (NSEnumerator<ObjectType> *)objectEnumerator;
- (NSEnumerator<ObjectType> *)reverseObjectEnumerator;
- (NSArray<ObjectType> *)sortedArrayUsingSelector:(SEL)comparator;
- (NSString *)componentsJoinedByString:(NSString *)separator;
@end

@interface NSMutableArray<ObjectType> (TestSDK)
- (instancetype)initWithCapacity:(NSUInteger)capacity;
- (void)insertObject:(ObjectType)object atIndex:(NSUInteger)index;
- (void)removeObject:(ObjectType)object;
- (void)removeObjectIdenticalTo:(ObjectType)object;
- (void)removeObjectAtIndex:(NSUInteger)index;
- (void)removeLastObject;
- (void)removeAllObjects;
@end

@interface NSDictionary<KeyType, ObjectType> (TestSDK)
+ (instancetype)dictionary;
+ (instancetype)dictionaryWithObject:(ObjectType)object forKey:(KeyType<NSCopying>)key;
@property (readonly, copy) NSArray<KeyType> *allKeys;
@end

@interface NSMutableDictionary<KeyType, ObjectType> (TestSDK)
- (void)removeObjectForKey:(KeyType)key;
- (void)removeAllObjects;
@end

@interface NSError (TestSDK)
+ (instancetype)errorWithDomain:(NSString *)domain code:(NSInteger)code userInfo:(NSDictionary *)info;
@property (readonly) NSInteger code;
@property (readonly, copy) NSDictionary *userInfo;
@end

@interface NSException (TestSDK)
+ (NSException *)exceptionWithName:(NSString *)name reason:(NSString *)reason userInfo:(NSDictionary *)info;
+ (void)raise:(NSString *)name format:(NSString *)format, ...;
- (instancetype)initWithName:(NSString *)name reason:(NSString *)reason userInfo:(NSDictionary *)info;
@property (readonly, copy) NSString *name;
@property (readonly, copy) NSString *reason;
- (void)raise;
@end
