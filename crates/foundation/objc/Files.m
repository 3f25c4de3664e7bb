/* Reading and writing whole files, as data or as text. */
#import "Private.h"
#include <stdatomic.h>
#include <unistd.h>

static BOOL fail(int code, NSString *path, NSError **error) {
    if (error) *error = [NSError errorWithDomain:NSPOSIXErrorDomain code:code userInfo:path ? @{NSFilePathErrorKey : path} : nil];
    return NO;
}

@implementation NSData (Files)

+ (instancetype)dataWithContentsOfFile:(NSString *)path { return [self dataWithContentsOfFile:path options:0 error:NULL]; }
+ (instancetype)dataWithContentsOfFile:(NSString *)path options:(NSUInteger)options error:(NSError **)error {
    FILE *file = fopen(path.UTF8String ?: "", "rb");
    if (!file) return fail(errno, path, error), nil;
    NSMutableData *contents = [NSMutableData data];
    char block[4096];
    for (size_t count; (count = fread(block, 1, sizeof block, file));) [contents appendBytes:block length:count];
    BOOL isWhole = !ferror(file) || fail(errno, path, error);
    fclose(file);
    return isWhole ? [self dataWithData:contents] : nil;
}

- (BOOL)writeToFile:(NSString *)path atomically:(BOOL)isAtomic {
    return [self writeToFile:path options:isAtomic ? NSDataWritingAtomic : 0 error:NULL];
}
- (BOOL)writeToFile:(NSString *)path options:(NSUInteger)options error:(NSError **)error {
    static atomic_uint serial;
    BOOL isAtomic = (options & NSDataWritingAtomic) != 0;
    const char *staged = (isAtomic ? [path stringByAppendingFormat:@".%d.%u", getpid(), serial++] : path).UTF8String ?: "";
    FILE *file = fopen(staged, isAtomic ? "wbx" : "wb");
    if (!file) return fail(errno, path, error);
    BOOL isWhole = fwrite(self.bytes, 1, self.length, file) == self.length;
    if (fclose(file) == 0 && isWhole && (!isAtomic || rename(staged, path.UTF8String) == 0)) return YES;
    int cause = errno;
    if (isAtomic) unlink(staged);
    return fail(cause, path, error);
}

@end

@implementation NSString (Files)

+ (instancetype)stringWithContentsOfFile:(NSString *)path encoding:(NSStringEncoding)encoding error:(NSError **)error {
    NSData *data = [NSData dataWithContentsOfFile:path options:0 error:error];
    if (!data) return nil;
    return [[[self alloc] initWithData:data encoding:encoding] autorelease] ?: (fail(EILSEQ, path, error), nil);
}
- (BOOL)writeToFile:(NSString *)path atomically:(BOOL)isAtomic encoding:(NSStringEncoding)encoding error:(NSError **)error {
    NSData *data = [self dataUsingEncoding:encoding];
    return data ? [data writeToFile:path options:isAtomic ? NSDataWritingAtomic : 0 error:error] : fail(EILSEQ, path, error);
}
- (const char *)fileSystemRepresentation { return self.UTF8String; }

@end
