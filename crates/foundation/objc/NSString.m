/* The string classes: how they are made, stored and compared for equality. */
#import "Text.h"

@interface _NSOwnedString : NSString
@end
@interface _NSMutableString : NSMutableString
@end

NSString *_NSStringAdopting(Text text) { return [[[_NSOwnedString alloc] _initAdopting:text] autorelease]; }

@implementation NSString

+ (instancetype)allocWithZone:(NSZone *)zone {
    return class_createInstance(self == [NSString class] ? [_NSOwnedString class] : self == [NSMutableString class] ? [_NSMutableString class] : self, 0);
}

+ (instancetype)string { return [[self new] autorelease]; }
+ (instancetype)stringWithString:(NSString *)string { return [[[self alloc] initWithString:string] autorelease]; }
+ (instancetype)stringWithCharacters:(const unichar *)characters length:(NSUInteger)length {
    return [[[self alloc] initWithCharacters:characters length:length] autorelease];
}
+ (instancetype)stringWithUTF8String:(const char *)text { return [[[self alloc] initWithUTF8String:text] autorelease]; }
+ (instancetype)stringWithCString:(const char *)text encoding:(NSStringEncoding)encoding {
    return [[[self alloc] initWithCString:text encoding:encoding] autorelease];
}
+ (instancetype)stringWithFormat:(NSString *)format, ... {
    WITH_ARGUMENTS(format, return [[[self alloc] initWithFormat:format arguments:list] autorelease]);
}

- (instancetype)_initAdopting:(Text)text {
    free(text.units);
    return [self init];
}
- (instancetype)initWithString:(NSString *)string {
    CHECK_NOT_NIL(string, "the string");
    TEXT_OF(source, string);
    Text text = {0};
    append(&text, source);
    return [self _initAdopting:text];
}
- (instancetype)initWithCharacters:(const unichar *)characters length:(NSUInteger)length {
    Text text = {0};
    append(&text, (Text){(void *)characters, length, 0, YES});
    return [self _initAdopting:text];
}
- (instancetype)initWithUTF8String:(const char *)text { return [self initWithCString:text encoding:NSUTF8StringEncoding]; }
- (instancetype)initWithCString:(const char *)text encoding:(NSStringEncoding)encoding {
    CHECK_NOT_NIL(text, "the C string");
    return [self initWithBytes:text length:strlen(text) encoding:encoding];
}
- (instancetype)initWithBytes:(const void *)bytes length:(NSUInteger)length encoding:(NSStringEncoding)encoding {
    Text text = {0};
    if (_NSTextDecode(&text, bytes, length, encoding)) return [self _initAdopting:text];
    free(text.units);
    [self release];
    return nil;
}
- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length encoding:(NSStringEncoding)encoding freeWhenDone:(BOOL)frees {
    if ((self = [self initWithBytes:bytes length:length encoding:encoding]) && frees) free(bytes);
    return self;
}
- (instancetype)initWithData:(NSData *)data encoding:(NSStringEncoding)encoding {
    return [self initWithBytes:data.bytes length:data.length encoding:encoding];
}
- (instancetype)initWithFormat:(NSString *)format, ... { WITH_ARGUMENTS(format, return [self initWithFormat:format arguments:list]); }
- (instancetype)initWithFormat:(NSString *)format arguments:(va_list)arguments {
    CHECK_NOT_NIL(format, "the format");
    Text text = {0};
    _NSTextFormat(&text, format, arguments);
    return [self _initAdopting:text];
}

- (NSUInteger)length { RAISE_ABSTRACT(); }
- (unichar)characterAtIndex:(NSUInteger)index { RAISE_ABSTRACT(); }
- (Text)_textWithRoom:(char *)room {
    Text text = {_NSScratch(self.length, sizeof(unichar)), self.length, 0, YES};
    for (NSUInteger i = 0; i < text.length; i++) ((unichar *)text.units)[i] = [self characterAtIndex:i];
    return text;
}
- (void)getCharacters:(unichar *)buffer range:(NSRange)range {
    TEXT_OF(text, self);
    CHECK_RANGE(range, text.length);
    for (NSUInteger i = 0; i < range.length; i++) buffer[i] = unitAt(text, range.location + i);
}

- (BOOL)isEqual:(id)other { return self == other || [other isKindOfClass:[NSString class]] && [self isEqualToString:other]; }
- (BOOL)isEqualToString:(NSString *)other {
    if (self == other || !other) return self == other;
    TEXT_OF(a, self);
    TEXT_OF(b, other);
    if (a.length != b.length || !a.length) return a.length == b.length;
    if (a.isWide == b.isWide) return memcmp(a.units, b.units, a.length << a.isWide) == 0;
    for (NSUInteger i = 0; i < a.length; i++) {
        if (unitAt(a, i) != unitAt(b, i)) return NO;
    }
    return YES;
}
- (NSUInteger)hash {
    TEXT_OF(text, self);
    NSUInteger hash = text.length;
    for (NSUInteger i = 0; i < text.length; i++) hash = hash * 1000003 + unitAt(text, i);
    return hash;
}
- (id)copyWithZone:(NSZone *)zone { return [[_NSOwnedString alloc] initWithString:self]; }
- (id)mutableCopyWithZone:(NSZone *)zone { return [[_NSMutableString alloc] initWithString:self]; }
- (NSString *)description { return self; }

@end

/* The primitives, for a class that implements -_textWithRoom:. */
#define PRIMITIVES \
    - (NSUInteger)length { \
        TEXT_OF(view, self); \
        return view.length; \
    } \
    - (unichar)characterAtIndex:(NSUInteger)index { \
        TEXT_OF(view, self); \
        CHECK_INDEX(index, view.length); \
        return unitAt(view, index); \
    }

#define STORAGE \
    - (instancetype)_initAdopting:(Text)adopted { \
        text = adopted; \
        return self; \
    } \
    - (void)dealloc { \
        free(text.units); \
        [super dealloc]; \
    } \
    - (Text)_textWithRoom:(char *)room { return text; }

@implementation _NSOwnedString {
    Text text;
}
PRIMITIVES
STORAGE
- (const char *)UTF8String { return text.isWide ? [super UTF8String] : text.units ?: ""; }
- (id)copyWithZone:(NSZone *)zone { return [self retain]; }
@end

/* The compiler lays these out. */
@implementation NSConstantString {
    uint32_t encoding, length, size, hash;
    void *units;
}
PRIMITIVES
- (Text)_textWithRoom:(char *)room { return (Text){units, length, 0, encoding == 2}; }
- (const char *)UTF8String { return encoding == 2 ? [super UTF8String] : units; }
- (id)copyWithZone:(NSZone *)zone { return self; }
@end

/* A literal of up to eight ASCII characters: seven bits for each from the top, then the length and the tag. */
@interface _NSTinyString : NSString
@end

@implementation _NSTinyString
+ (void)load { objc_registerSmallObjectClass_np(self, 4); }
PRIMITIVES
- (Text)_textWithRoom:(char *)room {
    NSUInteger bits = (NSUInteger)self, length = bits >> 3 & 0x1f;
    for (NSUInteger i = 0; i < length; i++) room[i] = bits >> (57 - 7 * i) & 0x7f;
    room[length] = 0;
    return (Text){room, length};
}
/* Like that of any literal, it lasts for ever. The runtime's table of selectors is what keeps it. */
- (const char *)UTF8String {
    TEXT_OF(text, self);
    return text.length ? sel_getName(sel_registerName(text.units)) : "";
}
- (id)copyWithZone:(NSZone *)zone { return self; }
@end

@implementation _NSMutableString {
    Text text;
}
PRIMITIVES
STORAGE
- (void)replaceCharactersInRange:(NSRange)range withString:(NSString *)string {
    CHECK_NOT_NIL(string, "the string");
    CHECK_RANGE(range, text.length);
    TEXT_OF(part, string == self ? [[self copy] autorelease] : string);
    _NSTextReplace(&text, range, part);
}
@end

@implementation NSMutableString

+ (instancetype)stringWithCapacity:(NSUInteger)capacity { return [[[self alloc] initWithCapacity:capacity] autorelease]; }
- (instancetype)initWithCapacity:(NSUInteger)capacity { return [self init]; }
- (void)replaceCharactersInRange:(NSRange)range withString:(NSString *)string { RAISE_ABSTRACT(); }
- (void)appendString:(NSString *)string { [self insertString:string atIndex:self.length]; }
- (void)insertString:(NSString *)string atIndex:(NSUInteger)index { [self replaceCharactersInRange:NSMakeRange(index, 0) withString:string]; }
- (void)deleteCharactersInRange:(NSRange)range { [self replaceCharactersInRange:range withString:@""]; }
- (void)setString:(NSString *)string { [self replaceCharactersInRange:NSMakeRange(0, self.length) withString:string]; }
- (void)appendFormat:(NSString *)format, ... {
    NSString *more;
    WITH_ARGUMENTS(format, more = [[NSString alloc] initWithFormat:format arguments:list]);
    [self appendString:more];
    [more release];
}
- (NSUInteger)replaceOccurrencesOfString:(NSString *)target withString:(NSString *)replacement options:(NSStringCompareOptions)options range:(NSRange)range {
    CHECK_NOT_NIL(replacement, "the replacement");
    BOOL isBackwards = (options & NSBackwardsSearch) != 0;
    NSMutableArray *pieces = [NSMutableArray array];
    NSRange rest = range;
    for (NSRange found; (found = [self rangeOfString:target options:options range:rest]).length;) {
        NSRange before = {rest.location, found.location - rest.location}, after = {NSMaxRange(found), NSMaxRange(rest) - NSMaxRange(found)};
        [pieces insertObject:[self substringWithRange:isBackwards ? after : before] atIndex:isBackwards ? 0 : pieces.count];
        rest = isBackwards ? before : after;
        if (options & NSAnchoredSearch) break;
    }
    [pieces insertObject:[self substringWithRange:rest] atIndex:isBackwards ? 0 : pieces.count];
    [self replaceCharactersInRange:range withString:[pieces componentsJoinedByString:replacement]];
    return pieces.count - 1;
}

@end
