/* The descriptions of collections. */
#import "Private.h"

/* Deeper than this, a collection most likely contains itself. */
enum { MAX_DEPTH = 64 };

static void describeText(NSString *text, NSMutableString *out) {
    BOOL isPlain = text.length > 0;
    for (NSUInteger i = 0; i < text.length; i++) isPlain &= [text characterAtIndex:i] < 128 && isalnum([text characterAtIndex:i]);
    if (isPlain) return [out appendString:text];
    [out appendString:@"\""];
    for (NSUInteger i = 0; i < text.length; i++) {
        unichar unit = [text characterAtIndex:i];
        if (unit == '\n' || unit == '\t') [out appendString:unit == '\n' ? @"\\n" : @"\\t"];
        else [out appendFormat:unit > 126 ? @"\\U%04x" : unit == '"' || unit == '\\' ? @"\\%c" : @"%c", unit];
    }
    [out appendString:@"\""];
}

static void describe(id object, NSMutableString *out, unsigned depth) {
    BOOL isDictionary = [object isKindOfClass:[NSDictionary class]], isSet = [object isKindOfClass:[NSSet class]];
    if ([object isKindOfClass:[NSData class]]) return [out appendString:[object description]];
    if (!isDictionary && !isSet && ![object isKindOfClass:[NSArray class]]) return describeText([object description], out);
    if (depth == MAX_DEPTH) return [out appendString:@"..."];
    NSArray *members = isDictionary ? [object allKeys] : isSet ? [object allObjects] : object;
    BOOL isSorted = isDictionary;
    for (id key in members) isSorted = isSorted && [key isKindOfClass:[NSString class]];
    if (isSorted) members = [members sortedArrayUsingSelector:@selector(compare:)];
    [out appendFormat:@"%*s%s\n", 4 * depth, "", isDictionary ? "{" : isSet ? "{(" : "("];
    for (NSUInteger i = 0; i < members.count; i++) {
        [out appendFormat:@"%*s", 4 * depth + 4, ""];
        describe(members[i], out, depth + 1);
        if (isDictionary) [out appendString:@" = "], describe([object objectForKey:members[i]], out, depth + 1);
        [out appendString:isDictionary ? @";\n" : i + 1 < members.count ? @",\n" : @"\n"];
    }
    [out appendFormat:@"%*s%s", 4 * depth, "", isDictionary ? "}" : isSet ? ")}" : ")"];
}

NSString *_NSDescription(id collection) {
    NSMutableString *text = [NSMutableString string];
    @autoreleasepool { describe(collection, text, 0); }
    return text;
}
