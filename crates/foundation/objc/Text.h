/* The characters of strings. They are UTF-16 to the program, and bytes in memory while all are ASCII. */
#pragma once

#import "Private.h"

/* All zeroes is empty text. With no capacity, the units belong to someone else. */
typedef struct {
    /* Narrow units are followed by a zero. */
    void *units;
    NSUInteger length, capacity;
    BOOL isWide;
} Text;

static inline unichar unitAt(Text text, NSUInteger index) {
    return text.isWide ? ((unichar *)text.units)[index] : ((uint8_t *)text.units)[index];
}

static inline Text slice(Text text, NSUInteger start, NSUInteger length) {
    return (Text){(char *)text.units + (start << text.isWide), length, 0, text.isWide};
}

/* `part` must not be a slice of `text`. */
PRIVATE void _NSTextReplace(Text *text, NSRange range, Text part);

static inline void append(Text *text, Text part) { _NSTextReplace(text, NSMakeRange(text->length, 0), part); }
static inline void appendUnit(Text *text, unichar unit) { append(text, (Text){&unit, 1, 0, YES}); }

/* False if the bytes are not valid in that encoding. */
PRIVATE BOOL _NSTextDecode(Text *text, const uint8_t *bytes, NSUInteger length, NSStringEncoding encoding);
PRIVATE void _NSTextFormat(Text *text, NSString *format, va_list arguments);
/* An autoreleased string, which takes over the text. */
PRIVATE NSString *_NSStringAdopting(Text text);

/* Declares `name` as the text of a string, valid while that is alive and unchanged. */
#define TEXT_OF(name, string) \
    char name##Room[9]; \
    Text name = [(NSString *)(string) _textWithRoom:name##Room]

@interface NSString (Text)
/* A string that lives in its pointer spells itself out in `room`. */
- (Text)_textWithRoom:(char *)room;
- (instancetype)_initAdopting:(Text)text;
@end
