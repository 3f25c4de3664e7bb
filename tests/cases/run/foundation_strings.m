// Checks strings, formats, numbers and data against their documented behaviour.
#import <Foundation/Foundation.h>
#include <unistd.h>

static void show(NSString *format, ...) {
    va_list list;
    va_start(list, format);
    puts([[NSString alloc] initWithFormat:format arguments:list].UTF8String);
    va_end(list);
}
#define RAISED(statement) ({ NSString *name = @"nothing"; @try { statement; } @catch (NSException *e) { name = e.name; } name; })

@interface Stars : NSString
@end
@implementation Stars
- (NSUInteger)length { return 3; }
- (unichar)characterAtIndex:(NSUInteger)index { return '*'; }
@end

int main(void) {
    @autoreleasepool {
        NSString *text = @"naïve 😀 café";
        show(@"%lu %x %lu %@", text.length, [text characterAtIndex:6], [text lengthOfBytesUsingEncoding:NSUTF8StringEncoding], text.uppercaseString);
        show(@"%5d|%-5d|%05.1f|%+ld|%#x|%c|%C|%%|%s|%.2s|%*d|%llu|%hhd|%g", 42, 42, 2.25, 7L, 255, 'a', (unichar)0x3b1, "abc", "abc", 4, 1, ~0ull, 257, 1e10);
        show(@"%2$@ %1$d %3$.1f %2$@ %4$@", 1, @"two", 3.0, nil);
        show(@"%@ %@ %@", NSStringFromRange([text rangeOfString:@"CAFÉ" options:NSCaseInsensitiveSearch]), [text substringFromIndex:9], @"hello big world".capitalizedString);
        show(@"%@", [[@",a,,b" componentsSeparatedByString:@","] componentsJoinedByString:@"|"]);
        show(@"%ld %ld %ld", [@"a10" compare:@"a9" options:NSNumericSearch], [@"a10" compare:@"a9"], [@"ABC" caseInsensitiveCompare:@"abc"]);
        show(@"%d %ld %.2f %d %d", @" -12x".intValue, @"x".integerValue, @"2.5e1z".doubleValue, @"yes".boolValue, @"0".boolValue);
        NSMutableString *edited = [@"one two one" mutableCopy];
        NSString *before = [edited copy];
        NSUInteger count = [edited replaceOccurrencesOfString:@"one" withString:@"één" options:0 range:NSMakeRange(0, edited.length)];
        [edited appendString:edited];
        [edited deleteCharactersInRange:NSMakeRange(3, 4)];
        [edited insertString:@">" atIndex:0];
        show(@"%lu %@ %@ %@", count, edited, before, [@"ab" stringByPaddingToLength:7 withString:@"xyz" startingAtIndex:1]);
        [edited setString:@"short"];
        show(@"%d %d %d", [edited isEqual:@"short"], edited.hash == @"short".hash, [[Stars new] isEqual:@"***"]);
        show(@"%@ %@ %@ %@", @"/a/b.tar.gz".pathExtension, @"/a/b/".lastPathComponent, @"/a/b".stringByDeletingLastPathComponent, [@"a/" stringByAppendingPathComponent:@"c"]);
        show(@"%@ %@ %@", [NSString stringWithUTF8String:"\xff"], [text dataUsingEncoding:NSASCIIStringEncoding], [@"é" dataUsingEncoding:NSUTF16BigEndianStringEncoding]);
        show(@"%@ %@", RAISED([text characterAtIndex:99]), RAISED([text substringWithRange:NSMakeRange(2, 99)]));

        show(@"%@ %@ %@ %@ %@ %@", @(-5), @(LLONG_MIN), @(ULLONG_MAX), @2.5, @0.1, @YES);
        show(@"%d %d %ld %d %d %.1f", [@3 isEqual:@3.0], [@3 hash] == [@3.0f hash], [@(-1) compare:@(1u)], [@300 charValue], [@2.9 intValue], [@7 doubleValue]);
        NSRange range = [NSValue valueWithRange:NSMakeRange(3, 4)].rangeValue;
        show(@"%lu %d %s", NSMaxRange(range), [[NSValue valueWithPointer:&range] isEqual:[NSValue valueWithPointer:&range]], [@1.5 objCType]);

        NSMutableData *data = [NSMutableData dataWithLength:2];
        [data appendBytes:"abcd" length:4];
        [data replaceBytesInRange:NSMakeRange(1, 2) withBytes:"XYZ" length:3];
        [data appendData:[data copy]];
        show(@"%@ %@ %@", data, [data subdataWithRange:NSMakeRange(1, 3)], RAISED([data subdataWithRange:NSMakeRange(9, 9)]));

        char name[] = "/tmp/objc-arc-XXXXXX";
        close(mkstemp(name));
        NSError *error;
        BOOL isWritten = [text writeToFile:@(name) atomically:YES encoding:NSUTF8StringEncoding error:&error];
        NSString *again = [NSString stringWithContentsOfFile:@(name) encoding:NSUTF8StringEncoding error:&error];
        unlink(name);
        NSData *gone = [NSData dataWithContentsOfFile:@(name) options:0 error:&error];
        show(@"%d %@ %@ %d", isWritten, again, gone, error.code == ENOENT);
    }
}
