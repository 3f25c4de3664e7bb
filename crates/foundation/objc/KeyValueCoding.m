/* Reaching properties and ivars by name. Values are objects or numbers. */
#import "Private.h"

NSExceptionName const NSUndefinedKeyException = @"NSUnknownKeyException";

/* Each pattern has `%s` for the key, or `%S` for the key with a capital. */
static const char *const getters[] = {"get%S", "%s", "is%S", "_%s", NULL};
static const char *const setters[] = {"set%S:", "_set%S:", NULL};
static const char *const ivars[] = {"_%s", "_is%S", "%s", "is%S", NULL};

static const char *spell(const char *pattern, NSString *key) {
    const char *mark = strchr(pattern, '%');
    if (mark[1] == 'S' && key.length) key = [[key substringToIndex:1].uppercaseString stringByAppendingString:[key substringFromIndex:1]];
    return [[NSString stringWithFormat:@"%.*s%@%s", (int)(mark - pattern), pattern, key, mark + 2] UTF8String];
}

static Method findMethod(id object, const char *const *patterns, NSString *key) {
    Method method = NULL;
    while (!method && *patterns) method = class_getInstanceMethod(object_getClass(object), sel_registerName(spell(*patterns++, key)));
    return method;
}

static Ivar findIvar(id object, NSString *key) {
    Ivar ivar = NULL;
    for (int i = 0; !ivar && ivars[i] && [[object class] accessInstanceVariablesDirectly]; i++) {
        ivar = class_getInstanceVariable(object_getClass(object), spell(ivars[i], key));
    }
    return ivar;
}

static BOOL isObject(char type) { return type == '@' || type == '#'; }

#define SCALAR_TYPES(X) __NS_NUMBER_TYPES(X) X(bool, Bool, bool)
#define CALL(Result, ...) ((Result (*)(id, SEL, ##__VA_ARGS__))method_getImplementation(method))

@implementation NSObject (NSKeyValueCoding)

+ (BOOL)accessInstanceVariablesDirectly { return YES; }

#define GET_IF(Type, Name, name) \
    if (*type == *@encode(Type)) { \
        return [NSNumber numberWith##Name:method ? CALL(Type)(self, method_getName(method)) : *(Type *)((char *)self + ivar_getOffset(ivar))]; \
    }
- (id)valueForKey:(NSString *)key {
    CHECK_NOT_NIL(key, "the key");
    Method method = findMethod(self, getters, key);
    Ivar ivar = method ? NULL : findIvar(self, key);
    const char *type = method ? method_getTypeEncoding(method) : ivar ? ivar_getTypeEncoding(ivar) : "";
    if (isObject(*type)) return method ? CALL(id)(self, method_getName(method)) : object_getIvar(self, ivar);
    SCALAR_TYPES(GET_IF)
    return [self valueForUndefinedKey:key];
}

#define SET_IF(Type, Name, name) \
    if (*type == *@encode(Type)) { \
        if (!value) return [self setNilValueForKey:key]; \
        Type scalar = [(NSNumber *)value name##Value]; \
        return method ? CALL(void, Type)(self, method_getName(method), scalar) : (void)(*(Type *)((char *)self + ivar_getOffset(ivar)) = scalar); \
    }
- (void)setValue:(id)value forKey:(NSString *)key {
    CHECK_NOT_NIL(key, "the key");
    Method method = findMethod(self, setters, key);
    Ivar ivar = method ? NULL : findIvar(self, key);
    char type[2] = {ivar ? *ivar_getTypeEncoding(ivar) : 0};
    if (method) method_getArgumentType(method, 2, type, sizeof type);
    if (isObject(*type)) return method ? CALL(void, id)(self, method_getName(method), value) : object_setIvarWithStrongDefault(self, ivar, value);
    SCALAR_TYPES(SET_IF)
    [self setValue:value forUndefinedKey:key];
}

- (id)valueForKeyPath:(NSString *)path {
    NSRange dot = [path rangeOfString:@"."];
    if (!dot.length) return [self valueForKey:path];
    return [[self valueForKey:[path substringToIndex:dot.location]] valueForKeyPath:[path substringFromIndex:dot.location + 1]];
}
- (void)setValue:(id)value forKeyPath:(NSString *)path {
    NSRange dot = [path rangeOfString:@"." options:NSBackwardsSearch];
    if (!dot.length) return [self setValue:value forKey:path];
    [[self valueForKeyPath:[path substringToIndex:dot.location]] setValue:value forKey:[path substringFromIndex:dot.location + 1]];
}
- (void)setValuesForKeysWithDictionary:(NSDictionary *)values {
    for (NSString *key in values) [self setValue:values[key] == [NSNull null] ? nil : values[key] forKey:key];
}

- (id)valueForUndefinedKey:(NSString *)key { RAISE(NSUndefinedKeyException, @"this class is not key value coding-compliant for the key %@", key); }
- (void)setValue:(id)value forUndefinedKey:(NSString *)key {
    RAISE(NSUndefinedKeyException, @"this class is not key value coding-compliant for the key %@", key);
}
- (void)setNilValueForKey:(NSString *)key { RAISE(NSInvalidArgumentException, @"the value for the key %@ cannot be nil", key); }

@end

@implementation NSDictionary (NSKeyValueCoding)
- (id)valueForKey:(NSString *)key { return [key hasPrefix:@"@"] ? [super valueForKey:[key substringFromIndex:1]] : self[key]; }
@end

@implementation NSMutableDictionary (NSKeyValueCoding)
- (void)setValue:(id)value forKey:(NSString *)key { self[key] = value; }
@end

@implementation NSArray (NSKeyValueCoding)
- (id)valueForKey:(NSString *)key {
    if ([key hasPrefix:@"@"]) return [super valueForKey:[key substringFromIndex:1]];
    NSMutableArray *values = [NSMutableArray array];
    for (id object in self) [values addObject:[object valueForKey:key] ?: [NSNull null]];
    return values;
}
- (void)setValue:(id)value forKey:(NSString *)key { for (id object in self) [object setValue:value forKey:key]; }
@end
