/* Ordering, searching and deriving strings. */
#import "Text.h"
#include <locale.h>
#include <pthread.h>
#include <wctype.h>

static locale_t unicode;
static void openLocale(void) { unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", 0); }

static unichar withCase(unichar unit, BOOL isUpper) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (unit < 128) return isUpper ? unit - 32 * (unit >= 'a' && unit <= 'z') : unit + 32 * (unit >= 'A' && unit <= 'Z');
    pthread_once(&once, openLocale);
    return !unicode ? unit : isUpper ? towupper_l(unit, unicode) : towlower_l(unit, unicode);
}

static unichar folded(Text text, NSUInteger index, NSStringCompareOptions options) {
    return options & NSCaseInsensitiveSearch ? withCase(unitAt(text, index), NO) : unitAt(text, index);
}

static BOOL hasDigit(Text text, NSUInteger index) { return index < text.length && unitAt(text, index) - (unsigned)'0' < 10; }

/* The run of digits at `*index`, without its leading zeroes. */
static Text digits(Text text, NSUInteger *index) {
    while (unitAt(text, *index) == '0' && hasDigit(text, *index + 1)) ++*index;
    NSUInteger start = *index;
    while (hasDigit(text, *index)) ++*index;
    return slice(text, start, *index - start);
}

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

static NSComparisonResult order(Text a, Text b, NSStringCompareOptions options) {
    NSUInteger i = 0, j = 0;
    for (int result; i < a.length && j < b.length;) {
        if (options & NSNumericSearch && hasDigit(a, i) && hasDigit(b, j)) {
            Text first = digits(a, &i), second = digits(b, &j);
            result = ORDER(first.length, second.length) ?: order(first, second, 0);
        } else {
            unichar first = folded(a, i++, options), second = folded(b, j++, options);
            result = ORDER(first, second);
        }
        if (result) return result;
    }
    return ORDER(a.length - i, b.length - j);
}

@implementation NSString (NSStringExtensionMethods)

- (NSComparisonResult)compare:(NSString *)other { return [self compare:other options:0]; }
- (NSComparisonResult)caseInsensitiveCompare:(NSString *)other { return [self compare:other options:NSCaseInsensitiveSearch]; }
- (NSComparisonResult)compare:(NSString *)other options:(NSStringCompareOptions)options {
    return [self compare:other options:options range:NSMakeRange(0, self.length)];
}
- (NSComparisonResult)compare:(NSString *)other options:(NSStringCompareOptions)options range:(NSRange)range {
    TEXT_OF(a, self);
    TEXT_OF(b, other);
    CHECK_RANGE(range, a.length);
    return order(slice(a, range.location, range.length), b, options);
}

- (BOOL)hasPrefix:(NSString *)prefix { return [self rangeOfString:prefix options:NSAnchoredSearch].length > 0; }
- (BOOL)hasSuffix:(NSString *)suffix { return [self rangeOfString:suffix options:NSAnchoredSearch | NSBackwardsSearch].length > 0; }
- (BOOL)containsString:(NSString *)part { return [self rangeOfString:part].length > 0; }
- (NSRange)rangeOfString:(NSString *)part { return [self rangeOfString:part options:0]; }
- (NSRange)rangeOfString:(NSString *)part options:(NSStringCompareOptions)options {
    return [self rangeOfString:part options:options range:NSMakeRange(0, self.length)];
}
- (NSRange)rangeOfString:(NSString *)part options:(NSStringCompareOptions)options range:(NSRange)range {
    CHECK_NOT_NIL(part, "the string");
    TEXT_OF(text, self);
    TEXT_OF(wanted, part);
    CHECK_RANGE(range, text.length);
    for (NSUInteger step = 0; wanted.length && step + wanted.length <= range.length; step++) {
        NSUInteger at = options & NSBackwardsSearch ? NSMaxRange(range) - wanted.length - step : range.location + step, same = 0;
        while (same < wanted.length && folded(text, at + same, options) == folded(wanted, same, options)) same++;
        if (same == wanted.length) return NSMakeRange(at, same);
        if (options & NSAnchoredSearch) break;
    }
    return NSMakeRange(NSNotFound, 0);
}

- (NSString *)substringFromIndex:(NSUInteger)index { return [self substringWithRange:NSMakeRange(index, self.length - MIN(index, self.length))]; }
- (NSString *)substringToIndex:(NSUInteger)index { return [self substringWithRange:NSMakeRange(0, index)]; }
- (NSString *)substringWithRange:(NSRange)range {
    TEXT_OF(text, self);
    CHECK_RANGE(range, text.length);
    Text part = {0};
    append(&part, slice(text, range.location, range.length));
    return _NSStringAdopting(part);
}
- (NSString *)stringByAppendingString:(NSString *)suffix {
    return [self stringByReplacingCharactersInRange:NSMakeRange(self.length, 0) withString:suffix];
}
- (NSString *)stringByAppendingFormat:(NSString *)format, ... {
    WITH_ARGUMENTS(format, return [self stringByAppendingString:[[[NSString alloc] initWithFormat:format arguments:list] autorelease]]);
}
- (NSString *)stringByReplacingCharactersInRange:(NSRange)range withString:(NSString *)replacement {
    CHECK_NOT_NIL(replacement, "the string");
    TEXT_OF(text, self);
    TEXT_OF(part, replacement);
    CHECK_RANGE(range, text.length);
    Text result = {0};
    append(&result, text);
    _NSTextReplace(&result, range, part);
    return _NSStringAdopting(result);
}
- (NSString *)stringByReplacingOccurrencesOfString:(NSString *)target withString:(NSString *)replacement {
    return [self stringByReplacingOccurrencesOfString:target withString:replacement options:0 range:NSMakeRange(0, self.length)];
}
- (NSString *)stringByReplacingOccurrencesOfString:(NSString *)target withString:(NSString *)replacement options:(NSStringCompareOptions)options range:(NSRange)range {
    NSMutableString *result = [NSMutableString stringWithString:self];
    [result replaceOccurrencesOfString:target withString:replacement options:options range:range];
    return [NSString stringWithString:result];
}
- (NSString *)stringByPaddingToLength:(NSUInteger)length withString:(NSString *)padding startingAtIndex:(NSUInteger)index {
    if (length <= self.length) return [self substringToIndex:length];
    TEXT_OF(text, self);
    TEXT_OF(pad, padding);
    if (index >= pad.length) RAISE(NSInvalidArgumentException, @"the index is beyond the padding");
    Text result = {0};
    append(&result, text);
    while (result.length < length) appendUnit(&result, unitAt(pad, index++ % pad.length));
    return _NSStringAdopting(result);
}
- (NSArray *)componentsSeparatedByString:(NSString *)separator {
    NSMutableArray *pieces = [NSMutableArray array];
    NSUInteger start = 0, length = self.length;
    for (NSRange found; (found = [self rangeOfString:separator options:0 range:NSMakeRange(start, length - start)]).length; start = NSMaxRange(found)) {
        [pieces addObject:[self substringWithRange:NSMakeRange(start, found.location - start)]];
    }
    [pieces addObject:[self substringFromIndex:start]];
    return pieces;
}

static NSString *recased(NSString *string, BOOL startsUpper, BOOL continuesUpper) {
    TEXT_OF(text, string);
    Text result = {0};
    for (NSUInteger i = 0; i < text.length; i++) {
        BOOL startsWord = i == 0 || unitAt(text, i - 1) < 128 && isspace(unitAt(text, i - 1));
        if (unitAt(text, i) == L'ß' && continuesUpper) append(&result, (Text){"SS", 2});
        else appendUnit(&result, withCase(unitAt(text, i), startsWord ? startsUpper : continuesUpper));
    }
    return _NSStringAdopting(result);
}

- (NSString *)uppercaseString { return recased(self, YES, YES); }
- (NSString *)lowercaseString { return recased(self, NO, NO); }
- (NSString *)capitalizedString { return recased(self, YES, NO); }

static NSString *withoutFinalSlashes(NSString *path) {
    NSUInteger length = path.length;
    while (length > 1 && [path characterAtIndex:length - 1] == '/') length--;
    return [path substringToIndex:length];
}

- (NSString *)lastPathComponent {
    NSString *path = withoutFinalSlashes(self);
    NSRange slash = [path rangeOfString:@"/" options:NSBackwardsSearch];
    return slash.length && path.length > 1 ? [path substringFromIndex:slash.location + 1] : path;
}
- (NSString *)stringByDeletingLastPathComponent {
    NSString *path = withoutFinalSlashes(self);
    NSRange slash = [path rangeOfString:@"/" options:NSBackwardsSearch];
    return slash.length ? withoutFinalSlashes([path substringToIndex:slash.location + 1]) : @"";
}
- (NSString *)pathExtension {
    NSString *name = self.lastPathComponent;
    NSRange dot = [name rangeOfString:@"." options:NSBackwardsSearch];
    return dot.length && dot.location ? [name substringFromIndex:dot.location + 1] : @"";
}
- (NSString *)stringByDeletingPathExtension {
    NSString *path = withoutFinalSlashes(self), *extension = self.pathExtension;
    return extension.length ? [path substringToIndex:path.length - extension.length - 1] : path;
}
- (NSString *)stringByAppendingPathComponent:(NSString *)component {
    NSString *path = self.length ? [self stringByAppendingFormat:@"/%@", component ?: @""] : component ?: @"";
    while ([path containsString:@"//"]) path = [path stringByReplacingOccurrencesOfString:@"//" withString:@"/"];
    return withoutFinalSlashes(path);
}
- (NSString *)stringByAppendingPathExtension:(NSString *)extension {
    CHECK_NOT_NIL(extension, "the extension");
    return [withoutFinalSlashes(self) stringByAppendingFormat:@".%@", extension];
}

- (long long)longLongValue { return strtoll(self.UTF8String, NULL, 10); }
- (NSInteger)integerValue { return self.longLongValue; }
- (int)intValue { return MAX(MIN(self.longLongValue, INT_MAX), INT_MIN); }
- (float)floatValue { return self.doubleValue; }
/* Only decimal numbers count, where the C library would also read hexadecimal ones, `inf` and `nan`. */
- (double)doubleValue {
    const char *text = self.UTF8String, *number = text + strspn(text, " \t\r\n+-");
    return isalpha((uint8_t)number[0]) || number[0] == '0' && (number[1] | 32) == 'x' ? 0 : strtod(text, NULL);
}
- (BOOL)boolValue {
    const char *text = self.UTF8String;
    text += strspn(text, " \t\r\n");
    text += *text == '+' || *text == '-';
    text += strspn(text, "0");
    return *text && strchr("YyTt123456789", *text);
}

@end
