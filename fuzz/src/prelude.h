#define nil ((void *)0)
#define NULL ((void *)0)
typedef signed char BOOL;
typedef const void *CFTypeRef;
typedef const struct __CFString *CFStringRef;
CFTypeRef CFRetain(CFTypeRef);
void CFRelease(CFTypeRef);
CFTypeRef CFBridgingRetain(id);
id CFBridgingRelease(CFTypeRef);
void *malloc(unsigned long);
void free(void *);
int printf(const char *, ...);
int puts(const char *);
@interface NSObject
+ (id)alloc;
+ (id)new;
+ (Class)class;
- (id)init;
- (id)copy;
- (id)retain;
- (id)autorelease;
- (oneway void)release;
- (void)dealloc;
- (id)performSelector:(SEL)selector;
@end
@interface NSAutoreleasePool : NSObject
- (void)drain;
@end
@interface NSString : NSObject
+ (id)stringWithFormat:(NSString *)format, ...;
@end
@interface NSMutableArray : NSObject
+ (id)array;
- (void)addObject:(id)object;
@end
@interface NSError : NSObject
@end
