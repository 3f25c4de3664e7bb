/* CoreFoundation's functions, on Foundation's objects. */
#import "Table.h"
#import "Text.h"

const CFAllocatorRef kCFAllocatorDefault = NULL, kCFAllocatorSystemDefault = NULL, kCFAllocatorMalloc = NULL;

static id present(CFTypeRef object, const char *function) {
    if (!object) fprintf(stderr, "*** %s() called with NULL ***\n", function), abort();
    return (id)object;
}

CFTypeRef CFRetain(CFTypeRef object) { return objc_retain(present(object, __func__)); }
void CFRelease(CFTypeRef object) { objc_release(present(object, __func__)); }
CFTypeRef CFAutorelease(CFTypeRef object) { return objc_autorelease(present(object, __func__)); }
CFIndex CFGetRetainCount(CFTypeRef object) { return MIN([(id)object retainCount], NSIntegerMax); }
Boolean CFEqual(CFTypeRef first, CFTypeRef second) { return areEqual(NULL, (id)first, (id)second); }
CFHashCode CFHash(CFTypeRef object) { return [(id)object hash]; }
CFStringRef CFCopyDescription(CFTypeRef object) { @autoreleasepool { return (CFStringRef)[[(id)object description] copy]; } }
void CFShow(CFTypeRef object) { @autoreleasepool { fprintf(stderr, "%s\n", [[NSString stringWithFormat:@"%@", object] UTF8String]); } }

enum { OBJECT = 1, STRING, ARRAY, DICTIONARY, DATA };
CFTypeID CFStringGetTypeID(void) { return STRING; }
CFTypeID CFArrayGetTypeID(void) { return ARRAY; }
CFTypeID CFDictionaryGetTypeID(void) { return DICTIONARY; }
CFTypeID CFDataGetTypeID(void) { return DATA; }
CFTypeID CFGetTypeID(CFTypeRef object) {
    Class classes[] = {[STRING] = [NSString class], [NSArray class], [NSDictionary class], [NSData class]};
    CFTypeID type = DATA;
    while (type > OBJECT && ![(id)object isKindOfClass:classes[type]]) type--;
    return type;
}

static NSRange rangeOf(CFRange range) { return NSMakeRange(range.location, range.length); }

static NSStringEncoding encodingOf(CFStringEncoding encoding) {
    return encoding == kCFStringEncodingUTF8 ? NSUTF8StringEncoding : encoding == kCFStringEncodingISOLatin1 ? NSISOLatin1StringEncoding : NSASCIIStringEncoding;
}

/* C has no literal objects, so its constants are made once and kept. */
CFStringRef __CFStringMakeConstantString(const char *text) {
    static NSMutableSet *constants;
    @synchronized([NSConstantString class]) {
        NSString *string = [[NSString alloc] initWithUTF8String:text];
        [constants = constants ?: [NSMutableSet new] addObject:string];
        NSString *kept = [constants member:string];
        return [string release], (CFStringRef)kept;
    }
}
CFStringRef CFStringCreateWithCString(CFAllocatorRef allocator, const char *text, CFStringEncoding encoding) {
    return (CFStringRef)[[NSString alloc] initWithCString:text encoding:encodingOf(encoding)];
}
CFStringRef CFStringCreateWithBytes(CFAllocatorRef allocator, const UInt8 *bytes, CFIndex count, CFStringEncoding encoding, Boolean isExternal) {
    return (CFStringRef)[[NSString alloc] initWithBytes:bytes length:count encoding:encodingOf(encoding)];
}
CFStringRef CFStringCreateWithCharacters(CFAllocatorRef allocator, const UniChar *characters, CFIndex count) {
    return (CFStringRef)[[NSString alloc] initWithCharacters:characters length:count];
}
CFStringRef CFStringCreateWithFormat(CFAllocatorRef allocator, CFDictionaryRef options, CFStringRef format, ...) {
    @autoreleasepool { WITH_ARGUMENTS(format, return (CFStringRef)[[NSString alloc] initWithFormat:(id)format arguments:list]); }
}
CFStringRef CFStringCreateWithSubstring(CFAllocatorRef allocator, CFStringRef string, CFRange range) {
    @autoreleasepool { return (CFStringRef)[[(id)string substringWithRange:rangeOf(range)] retain]; }
}
CFStringRef CFStringCreateCopy(CFAllocatorRef allocator, CFStringRef string) { return (CFStringRef)[(id)string copy]; }
CFMutableStringRef CFStringCreateMutable(CFAllocatorRef allocator, CFIndex limit) { return (CFMutableStringRef)[NSMutableString new]; }
CFMutableStringRef CFStringCreateMutableCopy(CFAllocatorRef allocator, CFIndex limit, CFStringRef string) { return (CFMutableStringRef)[(id)string mutableCopy]; }
CFIndex CFStringGetLength(CFStringRef string) { return [(NSString *)string length]; }
UniChar CFStringGetCharacterAtIndex(CFStringRef string, CFIndex index) { return [(id)string characterAtIndex:index]; }
Boolean CFStringGetCString(CFStringRef string, char *buffer, CFIndex size, CFStringEncoding encoding) {
    return size > 0 && [(id)string getCString:buffer maxLength:size encoding:encodingOf(encoding)];
}
/* NULL unless the string has such bytes already. */
const char *CFStringGetCStringPtr(CFStringRef string, CFStringEncoding encoding) {
    TEXT_OF(text, string);
    return text.isWide ? NULL : text.units == textRoom ? [(id)string UTF8String] : text.units;
}
SInt32 CFStringGetIntValue(CFStringRef string) { @autoreleasepool { return [(NSString *)string intValue]; } }
CFComparisonResult CFStringCompare(CFStringRef first, CFStringRef second, CFOptionFlags options) { return [(id)first compare:(id)second options:options]; }
Boolean CFStringHasPrefix(CFStringRef string, CFStringRef prefix) { return [(id)string hasPrefix:(id)prefix]; }
Boolean CFStringHasSuffix(CFStringRef string, CFStringRef suffix) { return [(id)string hasSuffix:(id)suffix]; }
void CFStringAppend(CFMutableStringRef string, CFStringRef more) { [(id)string appendString:(id)more]; }
void CFStringAppendCString(CFMutableStringRef string, const char *text, CFStringEncoding encoding) {
    @autoreleasepool { [(id)string appendString:[NSString stringWithCString:text encoding:encodingOf(encoding)] ?: @""]; }
}
void CFStringAppendFormat(CFMutableStringRef string, CFDictionaryRef options, CFStringRef format, ...) {
    @autoreleasepool { WITH_ARGUMENTS(format, [(id)string appendString:[[[NSString alloc] initWithFormat:(id)format arguments:list] autorelease]]); }
}

static const void *retainMember(CFAllocatorRef allocator, const void *member) { return CFRetain(member); }
static const void *copyMember(CFAllocatorRef allocator, const void *member) { return [(id)member copy]; }
static void releaseMember(CFAllocatorRef allocator, const void *member) { CFRelease(member); }
const CFArrayCallBacks kCFTypeArrayCallBacks = {0, retainMember, releaseMember, CFCopyDescription, CFEqual};
const CFDictionaryValueCallBacks kCFTypeDictionaryValueCallBacks = {0, retainMember, releaseMember, CFCopyDescription, CFEqual};
const CFDictionaryKeyCallBacks kCFTypeDictionaryKeyCallBacks = {0, retainMember, releaseMember, CFCopyDescription, CFEqual, CFHash};
const CFDictionaryKeyCallBacks kCFCopyStringDictionaryKeyCallBacks = {0, copyMember, releaseMember, CFCopyDescription, CFEqual, CFHash};

/* The callbacks for values are those for keys without the last. */
static Policy *newPolicy(const void *callbacks, size_t size) {
    Policy policy = {0};
    if (callbacks) memcpy(&policy, callbacks, size);
    return memcmp(&policy, &kCFTypeDictionaryKeyCallBacks, size) == 0 ? NULL : copyPolicy(&policy);
}

CFMutableArrayRef CFArrayCreateMutable(CFAllocatorRef allocator, CFIndex limit, const CFArrayCallBacks *callbacks) {
    NSArray *array = [NSMutableArray new];
    array->policy = newPolicy(callbacks, sizeof *callbacks);
    return (CFMutableArrayRef)array;
}
CFArrayRef CFArrayCreate(CFAllocatorRef allocator, const void **values, CFIndex count, const CFArrayCallBacks *callbacks) {
    CFMutableArrayRef array = CFArrayCreateMutable(allocator, count, callbacks);
    for (CFIndex i = 0; i < count; i++) CFArrayAppendValue(array, values[i]);
    return object_setClass((id)array, [NSArray class]), array;
}
CFArrayRef CFArrayCreateCopy(CFAllocatorRef allocator, CFArrayRef array) { return (CFArrayRef)[(id)array copy]; }
CFMutableArrayRef CFArrayCreateMutableCopy(CFAllocatorRef allocator, CFIndex limit, CFArrayRef array) { return (CFMutableArrayRef)[(id)array mutableCopy]; }
CFIndex CFArrayGetCount(CFArrayRef array) { return [(NSArray *)array count]; }
const void *CFArrayGetValueAtIndex(CFArrayRef array, CFIndex index) { return [(id)array objectAtIndex:index]; }
CFIndex CFArrayGetFirstIndexOfValue(CFArrayRef array, CFRange range, const void *value) {
    NSUInteger index = [(id)array indexOfObject:(id)value inRange:rangeOf(range)];
    return index == NSNotFound ? kCFNotFound : index;
}
Boolean CFArrayContainsValue(CFArrayRef array, CFRange range, const void *value) { return CFArrayGetFirstIndexOfValue(array, range, value) != kCFNotFound; }
void CFArrayApplyFunction(CFArrayRef array, CFRange range, CFArrayApplierFunction function, void *context) {
    for (CFIndex i = 0; i < range.length; i++) function(CFArrayGetValueAtIndex(array, range.location + i), context);
}
void CFArrayAppendValue(CFMutableArrayRef array, const void *value) { [(NSMutableArray *)array addObject:(id)value]; }
void CFArrayInsertValueAtIndex(CFMutableArrayRef array, CFIndex index, const void *value) { [(id)array insertObject:(id)value atIndex:index]; }
void CFArraySetValueAtIndex(CFMutableArrayRef array, CFIndex index, const void *value) { ((NSMutableArray *)array)[index] = (id)value; }
void CFArrayRemoveValueAtIndex(CFMutableArrayRef array, CFIndex index) { [(id)array removeObjectAtIndex:index]; }
void CFArrayRemoveAllValues(CFMutableArrayRef array) { [(NSMutableArray *)array removeAllObjects]; }

/* NULL for a subclass, which is reached through its methods. */
static Table *tableOf(CFDictionaryRef reference) {
    NSDictionary *dictionary = (id)reference;
    return IS_EXACTLY(dictionary, NSMutableDictionary, NSDictionary) ? &dictionary->table : NULL;
}

CFMutableDictionaryRef CFDictionaryCreateMutable(CFAllocatorRef allocator, CFIndex limit, const CFDictionaryKeyCallBacks *keys, const CFDictionaryValueCallBacks *values) {
    NSDictionary *dictionary = [NSMutableDictionary new];
    dictionary->table.keys = newPolicy(keys, sizeof *keys), dictionary->table.values = newPolicy(values, sizeof *values);
    return (CFMutableDictionaryRef)dictionary;
}
CFDictionaryRef CFDictionaryCreate(CFAllocatorRef allocator, const void **keys, const void **values, CFIndex count,
    const CFDictionaryKeyCallBacks *keyCallbacks, const CFDictionaryValueCallBacks *valueCallbacks) {
    CFMutableDictionaryRef dictionary = CFDictionaryCreateMutable(allocator, count, keyCallbacks, valueCallbacks);
    for (CFIndex i = 0; i < count; i++) CFDictionaryAddValue(dictionary, keys[i], values[i]);
    return object_setClass((id)dictionary, [NSDictionary class]), dictionary;
}
CFDictionaryRef CFDictionaryCreateCopy(CFAllocatorRef allocator, CFDictionaryRef dictionary) { return (CFDictionaryRef)[(id)dictionary copy]; }
CFMutableDictionaryRef CFDictionaryCreateMutableCopy(CFAllocatorRef allocator, CFIndex limit, CFDictionaryRef dictionary) {
    return (CFMutableDictionaryRef)[(id)dictionary mutableCopy];
}
CFIndex CFDictionaryGetCount(CFDictionaryRef dictionary) { return [(NSDictionary *)dictionary count]; }
const void *CFDictionaryGetValue(CFDictionaryRef dictionary, const void *key) { return [(id)dictionary objectForKey:(id)key]; }
Boolean CFDictionaryContainsKey(CFDictionaryRef dictionary, const void *key) {
    return tableOf(dictionary) ? _NSTableFind(tableOf(dictionary), (id)key) != NULL : CFDictionaryGetValue(dictionary, key) != NULL;
}
Boolean CFDictionaryGetValueIfPresent(CFDictionaryRef dictionary, const void *key, const void **value) {
    if (!CFDictionaryContainsKey(dictionary, key)) return false;
    if (value) *value = CFDictionaryGetValue(dictionary, key);
    return true;
}
void CFDictionaryGetKeysAndValues(CFDictionaryRef dictionary, const void **keys, const void **values) {
    for (id key in (id)dictionary) {
        if (keys) *keys++ = key;
        if (values) *values++ = CFDictionaryGetValue(dictionary, key);
    }
}
void CFDictionaryApplyFunction(CFDictionaryRef dictionary, CFDictionaryApplierFunction function, void *context) {
    for (id key in (id)dictionary) function(key, CFDictionaryGetValue(dictionary, key), context);
}
/* Unlike -setObject:forKey:, it does not copy the key. */
void CFDictionarySetValue(CFMutableDictionaryRef dictionary, const void *key, const void *value) {
    tableOf(dictionary) ? _NSTableSet(tableOf(dictionary), (id)key, (id)value, NO) : [(id)dictionary setObject:(id)value forKey:(id)key];
}
void CFDictionaryAddValue(CFMutableDictionaryRef dictionary, const void *key, const void *value) {
    if (!CFDictionaryContainsKey(dictionary, key)) CFDictionarySetValue(dictionary, key, value);
}
void CFDictionaryRemoveValue(CFMutableDictionaryRef dictionary, const void *key) {
    tableOf(dictionary) ? _NSTableRemove(tableOf(dictionary), (id)key) : [(id)dictionary removeObjectForKey:(id)key];
}
void CFDictionaryRemoveAllValues(CFMutableDictionaryRef dictionary) { [(NSMutableDictionary *)dictionary removeAllObjects]; }

CFDataRef CFDataCreate(CFAllocatorRef allocator, const UInt8 *bytes, CFIndex length) { return (CFDataRef)[[NSData alloc] initWithBytes:bytes length:length]; }
CFDataRef CFDataCreateCopy(CFAllocatorRef allocator, CFDataRef data) { return (CFDataRef)[(id)data copy]; }
CFMutableDataRef CFDataCreateMutable(CFAllocatorRef allocator, CFIndex limit) { return (CFMutableDataRef)[NSMutableData new]; }
CFMutableDataRef CFDataCreateMutableCopy(CFAllocatorRef allocator, CFIndex limit, CFDataRef data) { return (CFMutableDataRef)[(id)data mutableCopy]; }
CFIndex CFDataGetLength(CFDataRef data) { return [(NSData *)data length]; }
const UInt8 *CFDataGetBytePtr(CFDataRef data) { return [(id)data bytes]; }
UInt8 *CFDataGetMutableBytePtr(CFMutableDataRef data) { return [(id)data mutableBytes]; }
void CFDataGetBytes(CFDataRef data, CFRange range, UInt8 *buffer) { [(id)data getBytes:buffer range:rangeOf(range)]; }
void CFDataAppendBytes(CFMutableDataRef data, const UInt8 *bytes, CFIndex length) { [(id)data appendBytes:bytes length:length]; }
void CFDataSetLength(CFMutableDataRef data, CFIndex length) { [(id)data setLength:length]; }
