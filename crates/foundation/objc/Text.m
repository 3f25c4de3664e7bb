/* Editing text, and converting it from and to bytes. */
#import "Text.h"

static BOOL needsWide(Text text) {
    for (NSUInteger i = 0; text.isWide && i < text.length; i++) {
        if (unitAt(text, i) > 127) return YES;
    }
    return NO;
}

static void copyUnits(Text to, NSUInteger start, Text from) {
    if (to.isWide == from.isWide && from.length) {
        memmove(slice(to, start, 0).units, from.units, from.length << to.isWide);
        return;
    }
    for (NSUInteger i = 0; i < from.length; i++) {
        if (to.isWide) ((unichar *)to.units)[start + i] = unitAt(from, i);
        else ((char *)to.units)[start + i] = unitAt(from, i);
    }
}

void _NSTextReplace(Text *text, NSRange range, Text part) {
    NSUInteger length = text->length - range.length + part.length;
    if (!text->isWide && needsWide(part)) {
        Text wide = {_NSResize(NULL, text->length + 1, sizeof(unichar)), text->length, text->length + 1, YES};
        copyUnits(wide, 0, *text);
        free(text->units);
        *text = wide;
    }
    if (length >= text->capacity) {
        NSUInteger capacity = MAX(length + 1, 2 * text->capacity);
        text->units = _NSResize(text->units, capacity, 1 << text->isWide);
        text->capacity = capacity;
    }
    copyUnits(*text, range.location + part.length, slice(*text, NSMaxRange(range), text->length - NSMaxRange(range)));
    copyUnits(*text, range.location, part);
    text->length = length;
    if (!text->isWide) ((char *)text->units)[length] = 0;
}

static BOOL decodeUTF8(Text *text, const uint8_t *bytes, const uint8_t *end) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    while (bytes < end) {
        uint32_t code = *bytes++;
        int more = code < 0x80 ? 0 : code < 0xc0 ? -1 : code < 0xe0 ? 1 : code < 0xf0 ? 2 : code < 0xf8 ? 3 : -1;
        if (more < 0 || end - bytes < more) return NO;
        if (more) code &= 0x3f >> more;
        for (int i = 0; i < more; i++) {
            if ((*bytes & 0xc0) != 0x80) return NO;
            code = code << 6 | (*bytes++ & 0x3f);
        }
        if (code < least[more] || code > 0x10ffff || (code & ~0x7ff) == 0xd800) return NO;
        if (code > 0xffff) appendUnit(text, 0xd7c0 + (code >> 10));
        appendUnit(text, code > 0xffff ? 0xdc00 | (code & 0x3ff) : code);
    }
    return YES;
}

static BOOL isUTF16(NSStringEncoding encoding) {
    return encoding == NSUTF16StringEncoding || encoding == NSUTF16BigEndianStringEncoding
        || encoding == NSUTF16LittleEndianStringEncoding;
}

BOOL _NSTextDecode(Text *text, const uint8_t *bytes, NSUInteger length, NSStringEncoding encoding) {
    NSUInteger at = 0;
    if (isUTF16(encoding)) {
        BOOL isBig = encoding != NSUTF16LittleEndianStringEncoding;
        if (encoding == NSUTF16StringEncoding && length >= 2 && bytes[0] + bytes[1] == 0xfe + 0xff) {
            isBig = bytes[0] == 0xfe, at = 2;
        }
        for (; at + 1 < length; at += 2) appendUnit(text, bytes[at + !isBig] << 8 | bytes[at + isBig]);
        return at == length;
    }
    while (at < length && bytes[at] < 0x80) at++;
    append(text, (Text){(void *)bytes, at});
    if (encoding == NSUTF8StringEncoding) return decodeUTF8(text, bytes + at, bytes + length);
    while (encoding == NSISOLatin1StringEncoding && at < length) appendUnit(text, bytes[at++]);
    return at == length && (encoding == NSASCIIStringEncoding || encoding == NSISOLatin1StringEncoding);
}

/* Returns the end of what it wrote, or NULL for a lone surrogate, unless it `isLossy`. */
static uint8_t *encodeUTF8(Text text, uint8_t *out, BOOL isLossy) {
    for (NSUInteger i = 0; i < text.length; i++) {
        uint32_t code = unitAt(text, i);
        if (code >> 10 == 0x36 && i + 1 < text.length && unitAt(text, i + 1) >> 10 == 0x37) {
            code = (code - 0xd7c0) << 10 | (unitAt(text, ++i) & 0x3ff);
        } else if ((code & ~0x7ff) == 0xd800) {
            if (!isLossy) return NULL;
            code = 0xfffd;
        }
        int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        *out++ = more ? (0xff80 >> more) | code >> 6 * more : code;
        while (more--) *out++ = 0x80 | (code >> 6 * more & 0x3f);
    }
    return out;
}

static uint8_t *encode(Text text, uint8_t *out, NSStringEncoding encoding, BOOL isLossy) {
    if (encoding == NSUTF8StringEncoding) return encodeUTF8(text, out, isLossy);
    if (encoding == NSUTF16StringEncoding) *out++ = 0xff, *out++ = 0xfe;
    BOOL isBig = encoding == NSUTF16BigEndianStringEncoding;
    if (!isUTF16(encoding) && encoding != NSASCIIStringEncoding && encoding != NSISOLatin1StringEncoding) return NULL;
    for (NSUInteger i = 0; i < text.length; i++) {
        unichar unit = unitAt(text, i);
        if (isUTF16(encoding)) out[isBig] = unit, out[!isBig] = unit >> 8, out += 2;
        else if (unit < (encoding == NSASCIIStringEncoding ? 0x80 : 0x100)) *out++ = unit;
        else if (isLossy) *out++ = '?';
        else return NULL;
    }
    return out;
}

@implementation NSString (Encodings)

/* The bytes are followed by a zero, which the length leaves out. */
- (NSData *)dataUsingEncoding:(NSStringEncoding)encoding allowLossyConversion:(BOOL)isLossy {
    TEXT_OF(text, self);
    uint8_t *bytes = _NSResize(NULL, text.length + 2, text.isWide || isUTF16(encoding) ? 3 : 1);
    uint8_t *end = encode(text, bytes, encoding, isLossy);
    if (!end) return free(bytes), nil;
    *end = 0;
    return [NSData dataWithBytesNoCopy:bytes length:end - bytes];
}
- (NSData *)dataUsingEncoding:(NSStringEncoding)encoding { return [self dataUsingEncoding:encoding allowLossyConversion:NO]; }
- (BOOL)canBeConvertedToEncoding:(NSStringEncoding)encoding { return [self dataUsingEncoding:encoding] != nil; }
- (NSUInteger)lengthOfBytesUsingEncoding:(NSStringEncoding)encoding {
    return isUTF16(encoding) ? 2 * self.length : [[self dataUsingEncoding:encoding] length];
}
- (const char *)cStringUsingEncoding:(NSStringEncoding)encoding { return [[self dataUsingEncoding:encoding] bytes]; }
- (const char *)UTF8String { return [[self dataUsingEncoding:NSUTF8StringEncoding allowLossyConversion:YES] bytes]; }
- (BOOL)getCString:(char *)buffer maxLength:(NSUInteger)size encoding:(NSStringEncoding)encoding {
    @autoreleasepool {
        NSData *data = [self dataUsingEncoding:encoding];
        return data && data.length < size && memcpy(buffer, data.bytes, data.length + 1);
    }
}

@end
