#pragma once

#import <Foundation/NSObject.h>
#import <Foundation/NSRange.h>

@interface NSValue : NSObject <NSCopying>
+ (NSValue *)valueWithBytes:(const void *)bytes objCType:(const char *)type;
+ (NSValue *)value:(const void *)bytes withObjCType:(const char *)type;
+ (NSValue *)valueWithPointer:(const void *)pointer;
+ (NSValue *)valueWithNonretainedObject:(id)object;
+ (NSValue *)valueWithRange:(NSRange)range;
- (instancetype)initWithBytes:(const void *)bytes objCType:(const char *)type;
- (void)getValue:(void *)buffer;
- (void)getValue:(void *)buffer size:(NSUInteger)size;
- (BOOL)isEqualToValue:(NSValue *)other;
@property (readonly) const char *objCType NS_RETURNS_INNER_POINTER;
@property (readonly) void *pointerValue;
@property (readonly) id nonretainedObjectValue;
@property (readonly) NSRange rangeValue;
@end

/* Each scalar type, with its name in a constructor and in a getter. */
#define __NS_NUMBER_TYPES(X) \
    X(char, Char, char) X(unsigned char, UnsignedChar, unsignedChar) X(short, Short, short) \
    X(unsigned short, UnsignedShort, unsignedShort) X(int, Int, int) X(unsigned int, UnsignedInt, unsignedInt) \
    X(long, Long, long) X(unsigned long, UnsignedLong, unsignedLong) X(long long, LongLong, longLong) \
    X(unsigned long long, UnsignedLongLong, unsignedLongLong) X(NSInteger, Integer, integer) \
    X(NSUInteger, UnsignedInteger, unsignedInteger) X(float, Float, float) X(double, Double, double)
#define __NS_NUMBER_METHODS(type, Name, name) \
    + (NSNumber *)numberWith##Name:(type)value; \
    - (NSNumber *)initWith##Name:(type)value; \
    @property (readonly) type name##Value;

@interface NSNumber : NSValue
__NS_NUMBER_TYPES(__NS_NUMBER_METHODS)
__NS_NUMBER_METHODS(BOOL, Bool, bool)
@property (readonly, copy) NSString *stringValue;
- (NSComparisonResult)compare:(NSNumber *)other;
- (BOOL)isEqualToNumber:(NSNumber *)other;
@end
