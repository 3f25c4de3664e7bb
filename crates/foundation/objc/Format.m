/* Format strings: printf's conversions, with `%@`, `%C`, `%S` and numbered arguments. */
#import "Text.h"

typedef enum { UNUSED, INTEGER, DOUBLE, LONG_DOUBLE } Kind;

typedef struct {
    Kind kind;
    union { long long integer; double real; long double extended; };
} Argument;

typedef struct {
    char flags[8], size[3], letter;
    /* Negative if absent. */
    int width, precision;
    /* Positions among the arguments, from one. Zero if absent. */
    int value, widthArgument, precisionArgument;
} Conversion;

/* Far more than any call has, so that a mistaken position cannot exhaust the stack. */
enum { MAX_ARGUMENTS = 4096 };

static unichar peek(Text format, NSUInteger at) { return at < format.length ? unitAt(format, at) : 0; }

static BOOL isOneOf(unichar unit, const char *letters) { return unit && unit < 128 && strchr(letters, unit); }

static int number(Text format, NSUInteger *at) {
    int value = -1;
    for (; isOneOf(peek(format, *at), "0123456789"); ++*at) value = MIN(MAX(value, 0), 9999999) * 10 + peek(format, *at) - '0';
    return value;
}

/* `3$`, or zero. */
static int position(Text format, NSUInteger *at) {
    NSUInteger end = *at;
    int value = number(format, &end);
    if (value < 1 || value > MAX_ARGUMENTS || peek(format, end) != '$') return 0;
    *at = end + 1;
    return value;
}

static int amount(Text format, NSUInteger *at, int *argument, int *last) {
    if (peek(format, *at) != '*') return number(format, at);
    ++*at;
    *argument = position(format, at) ?: ++*last;
    return -1;
}

/* Reads what follows a `%`. `last` is the position of the last argument that had no number. */
static Conversion parse(Text format, NSUInteger *at, int *last) {
    Conversion conversion = {.precision = -1};
    int value = position(format, at);
    for (int n = 0; isOneOf(peek(format, *at), "-+ #0'"); ++*at) {
        if (!strchr(conversion.flags, peek(format, *at))) conversion.flags[n++] = peek(format, *at);
    }
    conversion.width = amount(format, at, &conversion.widthArgument, last);
    if (peek(format, *at) == '.' && ++*at) conversion.precision = MAX(amount(format, at, &conversion.precisionArgument, last), 0);
    for (int n = 0; n < 2 && isOneOf(peek(format, *at), "hlqLztj"); ++*at) conversion.size[n++] = peek(format, *at);
    if (isOneOf(peek(format, *at), "%@diDuUxXoOcCsSpfFeEgGaA")) conversion.letter = unitAt(format, (*at)++);
    if (conversion.letter && conversion.letter != '%') conversion.value = value ?: ++*last;
    return conversion;
}

static Kind kindOf(Conversion conversion) {
    return !isOneOf(conversion.letter, "fFeEgGaA") ? INTEGER : conversion.size[0] == 'L' ? LONG_DOUBLE : DOUBLE;
}

static void appendPadded(Text *out, Text text, Conversion conversion) {
    BOOL isLeft = strchr(conversion.flags, '-') != NULL;
    if (isLeft) append(out, text);
    for (NSInteger n = text.length; n < conversion.width; n++) appendUnit(out, ' ');
    if (!isLeft) append(out, text);
}

static void appendPrinted(Text *out, const char *format, ...) {
    char room[64], *text = room;
    int length;
    WITH_ARGUMENTS(format, length = vsnprintf(room, sizeof room, format, list));
    if (length >= (int)sizeof room) WITH_ARGUMENTS(format, vsprintf(text = _NSResize(NULL, length + 1, 1), format, list));
    append(out, (Text){text, MAX(length, 0)});
    if (text != room) free(text);
}

static void appendNumber(Text *out, Conversion conversion, Argument argument) {
    BOOL isLong = conversion.size[0] && conversion.size[0] != 'h';
    const char *size = argument.kind == LONG_DOUBLE ? "L" : argument.kind == DOUBLE ? "" : isLong ? "ll" : conversion.size;
    char format[24], letter = isOneOf(conversion.letter, "DUO") ? tolower(conversion.letter) : conversion.letter;
    sprintf(format, "%%%s*.*%s%c", conversion.flags, size, letter);
    int width = MAX(conversion.width, 0);
    if (argument.kind == LONG_DOUBLE) appendPrinted(out, format, width, conversion.precision, argument.extended);
    else if (argument.kind == DOUBLE) appendPrinted(out, format, width, conversion.precision, argument.real);
    else appendPrinted(out, format, width, conversion.precision, argument.integer);
}

static void convert(Text *out, Conversion conversion, Argument argument) {
    void *pointer = (void *)argument.integer;
    Text text = {0}, null = {"(null)", 6};
    if (conversion.letter == '@') {
        TEXT_OF(description, [(id)pointer description] ?: @"(null)");
        return appendPadded(out, description, conversion);
    } else if (isOneOf(conversion.letter, "sS") && !pointer) {
        append(&text, null);
    } else if (conversion.letter == 's') {
        NSUInteger length = strnlen(pointer, (NSInteger)conversion.precision < 0 ? NSIntegerMax : conversion.precision);
        if (!_NSTextDecode(&text, pointer, length, NSUTF8StringEncoding)) {
            text.length = 0;
            _NSTextDecode(&text, pointer, length, NSISOLatin1StringEncoding);
        }
    } else if (conversion.letter == 'S') {
        for (const unichar *unit = pointer; *unit && text.length != conversion.precision; unit++) appendUnit(&text, *unit);
    } else if (isOneOf(conversion.letter, "cC")) {
        appendUnit(&text, conversion.letter == 'c' ? (uint8_t)argument.integer : argument.integer);
    } else if (conversion.letter == 'p') {
        appendPrinted(&text, "0x%llx", argument.integer);
    } else {
        return appendNumber(out, conversion, argument);
    }
    appendPadded(out, text, conversion);
    free(text.units);
}

void _NSTextFormat(Text *out, NSString *string, va_list list) {
    TEXT_OF(format, string);
    /* Conversions may name the arguments in any order, so their kinds are all found first. */
    int count = 0, last = 0;
    for (NSUInteger at = 0; at < format.length;) {
        if (unitAt(format, at++) != '%') continue;
        Conversion next = parse(format, &at, &last);
        count = MAX(count, MAX(next.value, MAX(next.widthArgument, next.precisionArgument)));
    }
    if (count > MAX_ARGUMENTS) [NSException raise:NSInvalidArgumentException format:@"a format has too many conversions"];
    Argument arguments[count + 1];
    memset(arguments, last = 0, sizeof arguments);
    for (NSUInteger at = 0; at < format.length;) {
        if (unitAt(format, at++) != '%') continue;
        Conversion next = parse(format, &at, &last);
        arguments[next.value].kind = kindOf(next);
    }
    for (Argument *next = arguments + 1; next <= arguments + count; next++) {
        if (next->kind == LONG_DOUBLE) next->extended = va_arg(list, long double);
        else if (next->kind == DOUBLE) next->real = va_arg(list, double);
        else next->integer = va_arg(list, long long);
    }
    last = 0;
    for (NSUInteger at = 0; at < format.length;) {
        NSUInteger start = at;
        while (at < format.length && unitAt(format, at) != '%') at++;
        append(out, slice(format, start, at - start));
        if (at++ == format.length) break;
        Conversion next = parse(format, &at, &last);
        if (next.widthArgument && (next.width = arguments[next.widthArgument].integer) < 0) {
            next.width = -next.width, next.flags[strlen(next.flags)] = '-';
        }
        if (next.precisionArgument) next.precision = arguments[next.precisionArgument].integer;
        if (next.letter == '%') appendUnit(out, '%');
        else if (next.letter) convert(out, next, arguments[next.value]);
    }
}
