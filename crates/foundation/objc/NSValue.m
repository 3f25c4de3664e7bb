/* Boxed values. Most numbers live in their pointer, and take no memory. */
#import "Private.h"

@implementation NSValue {
    /* The value, and then its type. */
    char *storage;
    NSUInteger valueSize;
}

+ (NSValue *)valueWithBytes:(const void *)bytes objCType:(const char *)type { return [[[self alloc] initWithBytes:bytes objCType:type] autorelease]; }
+ (NSValue *)value:(const void *)bytes withObjCType:(const char *)type { return [self valueWithBytes:bytes objCType:type]; }
+ (NSValue *)valueWithPointer:(const void *)pointer { return [self valueWithBytes:&pointer objCType:@encode(void *)]; }
+ (NSValue *)valueWithNonretainedObject:(id)object { return [self valueWithPointer:object]; }
+ (NSValue *)valueWithRange:(NSRange)range { return [self valueWithBytes:&range objCType:@encode(NSRange)]; }
- (instancetype)initWithBytes:(const void *)bytes objCType:(const char *)type {
    CHECK_NOT_NIL(bytes && type, "the value or its type");
    NSGetSizeAndAlignment(type, &valueSize, NULL);
    storage = memcpy(_NSResize(NULL, valueSize + strlen(type) + 1, 1), bytes, valueSize);
    strcpy(storage + valueSize, type);
    return self;
}
- (void)dealloc {
    free(storage);
    [super dealloc];
}

- (const char *)objCType { return storage + valueSize; }
- (void)getValue:(void *)buffer { memcpy(buffer, storage, valueSize); }
- (void)getValue:(void *)buffer size:(NSUInteger)size {
    NSUInteger actual;
    NSGetSizeAndAlignment(self.objCType, &actual, NULL);
    if (size != actual) RAISE(NSInvalidArgumentException, @"a value of type %s has %lu bytes, and not %lu", self.objCType, actual, size);
    [self getValue:buffer];
}
- (void *)pointerValue {
    void *pointer;
    return [self getValue:&pointer size:sizeof pointer], pointer;
}
- (id)nonretainedObjectValue { return self.pointerValue; }
- (NSRange)rangeValue {
    NSRange range;
    return [self getValue:&range size:sizeof range], range;
}

- (BOOL)isEqualToValue:(NSValue *)other {
    return other && strcmp(self.objCType, other.objCType) == 0 && ![other isKindOfClass:[NSNumber class]]
        && memcmp(storage, other->storage, valueSize) == 0;
}
- (BOOL)isEqual:(id)other { return [other isKindOfClass:[NSValue class]] && [self isEqualToValue:other]; }
- (NSUInteger)hash { return _NSHashBytes(storage, valueSize); }
- (id)copyWithZone:(NSZone *)zone { return [self retain]; }
- (NSString *)description {
    if (strcmp(self.objCType, @encode(NSRange)) == 0) return [@"NSRange: " stringByAppendingString:NSStringFromRange(self.rangeValue)];
    return [[NSData dataWithBytes:storage length:valueSize] description];
}

@end

/* A tagged integer has its value above the index of its type. A tagged real is a `double` whose four
 * lowest bits are zero, with the fourth set if its type is `float`. */
enum { INTEGER_TAG = 1, REAL_TAG = 2, TAG_MASK = 7, TAG_BITS = 3, TYPE_BITS = 4, IS_FLOAT = 8 };
static const char types[][2] = {"c", "C", "s", "S", "i", "I", "q", "Q", "f", "d"};

/* The type says which of the two is the value. The other is zero. */
typedef struct { __int128 integer; double real; const char *type; } Number;

static BOOL isReal(const char *type) { return *type == 'f' || *type == 'd'; }

@implementation NSNumber {
    Number stored;
}

+ (void)load {
    objc_registerSmallObjectClass_np(self, INTEGER_TAG);
    objc_registerSmallObjectClass_np(self, REAL_TAG);
}

static inline NSUInteger indexOfType(char letter) {
    NSUInteger index = 0;
    while (index < sizeof types / sizeof *types - 1 && types[index][0] != letter) index++;
    return index;
}

/* Nil if it does not fit in a pointer. */
static inline NSNumber *tagInteger(long long value, BOOL isHuge, char type) {
    const int shift = TAG_BITS + TYPE_BITS;
    NSUInteger bits = (NSUInteger)value << shift;
    return isHuge || (long long)bits >> shift != value ? nil : (id)(bits | indexOfType(type) << TAG_BITS | INTEGER_TAG);
}

static inline NSNumber *tagReal(double value, char type) {
    NSUInteger bits;
    memcpy(&bits, &value, sizeof bits);
    return bits & (TAG_MASK | IS_FLOAT) ? nil : (id)(bits | (type == 'f' ? IS_FLOAT : 0) | REAL_TAG);
}

static inline long long integerOf(NSNumber *tagged) { return (long long)tagged >> (TAG_BITS + TYPE_BITS); }

static Number unpack(NSNumber *number) {
    NSUInteger bits = (NSUInteger)number, plain = bits & ~(NSUInteger)(TAG_MASK | IS_FLOAT);
    double real;
    switch (bits & TAG_MASK) {
    case INTEGER_TAG: return (Number){integerOf(number), 0, types[bits >> TAG_BITS & ((1 << TYPE_BITS) - 1)]};
    case REAL_TAG: return memcpy(&real, &plain, sizeof real), (Number){0, real, bits & IS_FLOAT ? "f" : "d"};
    default: return number->stored.type ? number->stored : (Number){0, 0, "i"};
    }
}

/* An integer wraps, as it does in a cast. */
static unsigned long long wrapped(Number number) {
    return !isReal(number.type) ? number.integer : number.real < 0 ? (long long)number.real : (unsigned long long)number.real;
}

/* It has every integer of 64 bits exactly. */
static long double extended(Number number) {
    return isReal(number.type) ? (long double)number.real : (long double)number.integer;
}

#define METHODS(Type, Name, name) \
    static inline NSNumber *tagged##Name(Type value) { \
        const char *type = @encode(Type); \
        return isReal(type) ? tagReal(value, *type) : tagInteger(value, value > 0 && (long long)value < 0, *type); \
    } \
    + (NSNumber *)numberWith##Name:(Type)value { return tagged##Name(value) ?: [[[self alloc] initWith##Name:value] autorelease]; } \
    - (NSNumber *)initWith##Name:(Type)value { \
        const char *type = types[indexOfType(*@encode(Type))]; \
        stored = isReal(type) ? (Number){0, value, type} : (Number){value, 0, type}; \
        NSNumber *tagged = object_getClass(self) == [NSNumber class] ? tagged##Name(value) : nil; \
        return tagged ? [self release], tagged : self; \
    } \
    - (Type)name##Value { \
        if (((NSUInteger)self & TAG_MASK) == INTEGER_TAG) return integerOf(self); \
        return isReal(@encode(Type)) ? (Type)extended(unpack(self)) : (Type)wrapped(unpack(self)); \
    }
__NS_NUMBER_TYPES(METHODS)

+ (NSNumber *)numberWithBool:(BOOL)value { return [self numberWithChar:value != NO]; }
- (NSNumber *)initWithBool:(BOOL)value { return [self initWithChar:value != NO]; }
- (BOOL)boolValue { return extended(unpack(self)) != 0; }

#define INIT_IF(Type, Name, name) if (*type == *@encode(Type)) return [self initWith##Name:*(Type *)bytes];
- (instancetype)initWithBytes:(const void *)bytes objCType:(const char *)type {
    __NS_NUMBER_TYPES(INIT_IF)
    if (*type == *@encode(bool)) return [self initWithBool:*(bool *)bytes];
    RAISE(NSInvalidArgumentException, @"the type %s is no number", type);
}

#define GET_IF(Type, Name, name) if (*self.objCType == *@encode(Type)) return (void)(*(Type *)buffer = self.name##Value);
- (void)getValue:(void *)buffer { __NS_NUMBER_TYPES(GET_IF) }
- (const char *)objCType { return unpack(self).type; }

- (NSComparisonResult)compare:(NSNumber *)other {
    CHECK_NOT_NIL(other, "the number");
    if (![other isKindOfClass:[NSNumber class]]) RAISE(NSInvalidArgumentException, @"a %@ is no number", [other class]);
    Number first = unpack(self), second = unpack(other);
    if (!isReal(first.type) && !isReal(second.type)) return (first.integer > second.integer) - (first.integer < second.integer);
    long double a = extended(first), b = extended(second);
    /* Not-a-number equals itself, and comes first. */
    return a != a || b != b ? (b != b) - (a != a) : (a > b) - (a < b);
}
- (BOOL)isEqualToNumber:(NSNumber *)other { return self == other || other && [self compare:other] == NSOrderedSame; }
- (BOOL)isEqualToValue:(NSValue *)other { return [other isKindOfClass:[NSNumber class]] && [self isEqualToNumber:(id)other]; }
- (NSUInteger)hash {
    if (((NSUInteger)self & TAG_MASK) == INTEGER_TAG) return integerOf(self);
    Number number = unpack(self);
    double real = number.real;
    return real != real ? 0 : fabs(real) <= 0x1p64 && real == trunc(real) ? wrapped(number) : _NSHashBytes(&real, sizeof real);
}

- (NSString *)stringValue {
    Number number = unpack(self);
    if (isReal(number.type)) return [NSString stringWithFormat:@"%.*g", *number.type == 'f' ? 7 : 16, number.real];
    return [NSString stringWithFormat:number.integer < 0 ? @"%lld" : @"%llu", wrapped(number)];
}
- (NSString *)description { return self.stringValue; }

@end
