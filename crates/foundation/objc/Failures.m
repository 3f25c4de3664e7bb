/* Exceptions, assertions and errors. */
#import "Private.h"
#include <objc/objc-exception.h>

#define NAME(name) NSString *const name = @#name
NAME(NSGenericException);
NAME(NSRangeException);
NAME(NSInvalidArgumentException);
NAME(NSInternalInconsistencyException);
NAME(NSMallocException);
NAME(NSCocoaErrorDomain);
NAME(NSPOSIXErrorDomain);
NAME(NSOSStatusErrorDomain);
NSString *const NSLocalizedDescriptionKey = @"NSLocalizedDescription";
NSString *const NSLocalizedFailureReasonErrorKey = @"NSLocalizedFailureReason";
NSString *const NSLocalizedRecoverySuggestionErrorKey = @"NSLocalizedRecoverySuggestion";
NSString *const NSUnderlyingErrorKey = @"NSUnderlyingError";
NSString *const NSFilePathErrorKey = @"NSFilePath";
NSString *const NSDebugDescriptionErrorKey = @"NSDebugDescription";

static NSString *formatted(NSString *format, va_list arguments) {
    return format ? [[[NSString alloc] initWithFormat:format arguments:arguments] autorelease] : nil;
}

void _NSRaise(NSExceptionName name, id receiver, SEL method, NSString *format, ...) {
    NSString *cause;
    WITH_ARGUMENTS(format, cause = formatted(format, list));
    NSString *reason = [NSString stringWithFormat:@"*** %c[%@ %s]: %@", object_isClass(receiver) ? '+' : '-',
        [receiver class], sel_getName(method), cause];
    /* Nobody else has an object whose initializer fails. */
    if (strncmp(sel_getName(method), "init", 4) == 0) [receiver release];
    @throw [NSException exceptionWithName:name reason:reason userInfo:nil];
}

void _NSFailAssertion(const char *function, const char *file, int line, NSString *format, ...) {
    NSString *reason;
    WITH_ARGUMENTS(format, reason = formatted(format, list));
    NSLog(@"*** Assertion failure in %s, %s:%d", function, file, line);
    @throw [NSException exceptionWithName:NSInternalInconsistencyException reason:reason userInfo:nil];
}

static NSUncaughtExceptionHandler *uncaughtHandler;

NSUncaughtExceptionHandler *NSGetUncaughtExceptionHandler(void) { return uncaughtHandler; }

void NSSetUncaughtExceptionHandler(NSUncaughtExceptionHandler *handler) {
    objc_setUncaughtExceptionHandler((objc_uncaught_exception_handler)(uncaughtHandler = handler));
}

@implementation NSException

+ (NSException *)exceptionWithName:(NSExceptionName)name reason:(NSString *)reason userInfo:(NSDictionary *)userInfo {
    return [[[self alloc] initWithName:name reason:reason userInfo:userInfo] autorelease];
}
+ (void)raise:(NSExceptionName)name format:(NSString *)format, ... {
    WITH_ARGUMENTS(format, [self raise:name format:format arguments:list]);
}
+ (void)raise:(NSExceptionName)name format:(NSString *)format arguments:(va_list)arguments {
    [[self exceptionWithName:name reason:formatted(format, arguments) userInfo:nil] raise];
}
- (instancetype)initWithName:(NSExceptionName)name reason:(NSString *)reason userInfo:(NSDictionary *)userInfo {
    _name = [name copy], _reason = [reason copy], _userInfo = [userInfo copy];
    return self;
}
- (void)dealloc {
    [_name release], [_reason release], [_userInfo release];
    [super dealloc];
}
- (void)raise { @throw self; }
- (id)copyWithZone:(NSZone *)zone { return [self retain]; }
- (NSString *)description { return self.reason ?: self.name; }

@end

@implementation NSError

+ (instancetype)errorWithDomain:(NSErrorDomain)domain code:(NSInteger)code userInfo:(NSDictionary *)userInfo {
    return [[[self alloc] initWithDomain:domain code:code userInfo:userInfo] autorelease];
}
- (instancetype)initWithDomain:(NSErrorDomain)domain code:(NSInteger)code userInfo:(NSDictionary *)userInfo {
    CHECK_NOT_NIL(domain, "the domain");
    _domain = [domain copy], _code = code, _userInfo = [userInfo copy] ?: [NSDictionary new];
    return self;
}
- (void)dealloc {
    [_domain release], [_userInfo release];
    [super dealloc];
}
- (id)copyWithZone:(NSZone *)zone { return [self retain]; }
- (NSUInteger)hash { return [self.domain hash] ^ self.code; }
- (BOOL)isEqual:(NSError *)other {
    return [other isKindOfClass:[NSError class]] && self.code == other.code && [self.domain isEqual:other.domain]
        && [self.userInfo isEqual:other.userInfo];
}

- (NSString *)localizedFailureReason {
    return self.userInfo[NSLocalizedFailureReasonErrorKey] ?: [self.domain isEqual:NSPOSIXErrorDomain] ? @(strerror(self.code)) : nil;
}
- (NSString *)localizedRecoverySuggestion { return self.userInfo[NSLocalizedRecoverySuggestionErrorKey]; }
- (NSString *)localizedDescription {
    return self.userInfo[NSLocalizedDescriptionKey] ?: [@"The operation couldn’t be completed. "
        stringByAppendingString:self.localizedFailureReason ?: [NSString stringWithFormat:@"(%@ error %ld.)", self.domain, self.code]];
}

- (NSString *)description {
    NSMutableArray *entries = [NSMutableArray array];
    for (id key in self.userInfo) [entries addObject:[NSString stringWithFormat:@"%@=%@", key, self.userInfo[key]]];
    NSString *details = entries.count ? [NSString stringWithFormat:@" UserInfo={%@}", [entries componentsJoinedByString:@", "]] : @"";
    return [NSString stringWithFormat:@"Error Domain=%@ Code=%ld \"%@\"%@", self.domain, self.code,
        self.userInfo[NSLocalizedDescriptionKey] ?: self.localizedFailureReason, details];
}

@end
