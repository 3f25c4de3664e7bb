/* Read in place of a missing Apple header. It declares what bears on ownership: the memory functions,
   the toll-free classes, and the methods that take or give `void *`, `id *`, `NSError **` or an inner
   pointer. The frontend treats these classes as open, and infers other names by convention. */

#ifdef __APPLE__
#import <stand_in/availability.h>
#endif
#import <stand_in/core_foundation.h>
#import <stand_in/dispatch.h>
#import <stand_in/objc.h>

@class NSArray, NSCoder, NSData, NSDictionary, NSError, NSURL;

typedef unsigned short unichar;
typedef double NSTimeInterval;
typedef NSUInteger NSStringEncoding;
typedef NSInteger NSComparisonResult;
enum { NSOrderedAscending = -1, NSOrderedSame, NSOrderedDescending };
enum { NSNotFound = NSIntegerMax };
typedef NSComparisonResult (^NSComparator)(id first, id second);

typedef struct _NSRange {
    NSUInteger location;
    NSUInteger length;
} NSRange, *NSRangePointer;

typedef struct CGPoint {
    CGFloat x, y;
} CGPoint, NSPoint;

typedef struct CGSize {
    CGFloat width, height;
} CGSize, NSSize;

typedef struct CGRect {
    CGPoint origin;
    CGSize size;
} CGRect, NSRect;

typedef struct {
    unsigned long state;
    id __unsafe_unretained *itemsPtr;
    unsigned long *mutationsPtr;
    unsigned long extra[5];
} NSFastEnumerationState;

void NSLog(NSString *format, ...);
NSRange NSMakeRange(NSUInteger location, NSUInteger length);
NSString *NSStringFromClass(Class cls);
NSString *NSStringFromSelector(SEL selector);
Class NSClassFromString(NSString *name);
SEL NSSelectorFromString(NSString *name);

CFTypeRef CFBridgingRetain(id object) CF_RETURNS_RETAINED;
id CFBridgingRelease(CFTypeRef CF_CONSUMED object);
id NSMakeCollectable(CFTypeRef CF_CONSUMED object) NS_RETURNS_RETAINED __OBJC_ARC_MRC_ONLY;
id NSAllocateObject(Class cls, NSUInteger extraBytes, NSZone *zone) __OBJC_ARC_MRC_ONLY;
void NSDeallocateObject(id object) __OBJC_ARC_MRC_ONLY;
id NSCopyObject(id object, NSUInteger extraBytes, NSZone *zone) __OBJC_ARC_MRC_ONLY;
BOOL NSShouldRetainWithZone(id object, NSZone *zone) __OBJC_ARC_MRC_ONLY;
void NSIncrementExtraRefCount(id object) __OBJC_ARC_MRC_ONLY;
BOOL NSDecrementExtraRefCountWasZero(id object) __OBJC_ARC_MRC_ONLY;
NSUInteger NSExtraRefCount(id object) __OBJC_ARC_MRC_ONLY;

enum { NSScannedOption = 1, NSCollectorDisabledOption = 2 };
void *NSAllocateCollectable(NSUInteger size, NSUInteger options);
void *NSReallocateCollectable(void *memory, NSUInteger size, NSUInteger options);
NSZone *NSDefaultMallocZone(void);
NSZone *NSCreateZone(NSUInteger size, NSUInteger granularity, BOOL canFree);
NSZone *NSZoneFromPointer(void *memory);
void NSRecycleZone(NSZone *zone);
void *NSZoneMalloc(NSZone *zone, NSUInteger size);
void *NSZoneCalloc(NSZone *zone, NSUInteger count, NSUInteger size);
void *NSZoneRealloc(NSZone *zone, void *memory, NSUInteger size);
void NSZoneFree(NSZone *zone, void *memory);

@protocol NSCopying
- (id)copyWithZone:(NSZone *)zone;
@end

@protocol NSMutableCopying
- (id)mutableCopyWithZone:(NSZone *)zone;
@end

@protocol NSCoding
- (void)encodeWithCoder:(NSCoder *)coder;
- (instancetype)initWithCoder:(NSCoder *)coder;
@end

@protocol NSFastEnumeration
- (NSUInteger)countByEnumeratingWithState:(NSFastEnumerationState *)state
                                  objects:(id __unsafe_unretained[])buffer
                                    count:(NSUInteger)count;
@end

@interface NSObject (NSStandIn)
- (id)awakeAfterUsingCoder:(NSCoder *)coder NS_REPLACES_RECEIVER;
- (BOOL)validateValue:(inout id *)value forKey:(NSString *)key error:(out NSError **)error;
- (void)addObserver:(NSObject *)observer forKeyPath:(NSString *)path options:(NSUInteger)options
            context:(void *)context;
- (void)removeObserver:(NSObject *)observer forKeyPath:(NSString *)path context:(void *)context;
- (void)observeValueForKeyPath:(NSString *)path ofObject:(id)object change:(NSDictionary *)change
                       context:(void *)context;
@end

__attribute__((objc_root_class))
@interface NSProxy <NSObject> {
    Class isa;
}
+ (id)alloc;
+ (id)allocWithZone:(NSZone *)zone __OBJC_ARC_MRC_ONLY;
+ (Class)class;
- (void)dealloc;
- (void)forwardInvocation:(NSInvocation *)invocation;
- (NSMethodSignature *)methodSignatureForSelector:(SEL)selector;
@end

__OBJC_ARC_MRC_ONLY
@interface NSAutoreleasePool : NSObject
+ (void)addObject:(id)object;
- (void)addObject:(id)object;
- (void)drain;
@end

@interface NSString : NSObject <NSCopying, NSMutableCopying, NSCoding>
+ (instancetype)stringWithFormat:(NSString *)format, ...;
+ (instancetype)stringWithUTF8String:(const char *)text;
+ (instancetype)stringWithContentsOfFile:(NSString *)path encoding:(NSStringEncoding)encoding
                                   error:(NSError **)error;
- (instancetype)initWithBytes:(const void *)bytes length:(NSUInteger)length
                     encoding:(NSStringEncoding)encoding;
- (BOOL)writeToFile:(NSString *)path atomically:(BOOL)atomically encoding:(NSStringEncoding)encoding
              error:(NSError **)error;
@property (readonly) NSUInteger length;
@property (readonly) const char *UTF8String NS_RETURNS_INNER_POINTER;
@property (readonly) const char *fileSystemRepresentation NS_RETURNS_INNER_POINTER;
- (const char *)cStringUsingEncoding:(NSStringEncoding)encoding NS_RETURNS_INNER_POINTER;
@end

@interface NSMutableString : NSString
@end

@interface NSData : NSObject <NSCopying, NSMutableCopying, NSCoding>
+ (instancetype)dataWithBytes:(const void *)bytes length:(NSUInteger)length;
+ (instancetype)dataWithContentsOfFile:(NSString *)path options:(NSUInteger)options error:(NSError **)error;
- (instancetype)initWithBytes:(const void *)bytes length:(NSUInteger)length;
- (BOOL)writeToFile:(NSString *)path options:(NSUInteger)options error:(NSError **)error;
@property (readonly) NSUInteger length;
@property (readonly) const void *bytes NS_RETURNS_INNER_POINTER;
- (void)getBytes:(void *)buffer length:(NSUInteger)length;
@end

@interface NSMutableData : NSData
@property NSUInteger length;
@property (readonly) void *mutableBytes NS_RETURNS_INNER_POINTER;
- (void)appendBytes:(const void *)bytes length:(NSUInteger)length;
@end

@interface NSValue : NSObject <NSCopying, NSCoding>
+ (NSValue *)valueWithPointer:(const void *)pointer;
+ (NSValue *)valueWithNonretainedObject:(id)object;
+ (NSValue *)valueWithBytes:(const void *)bytes objCType:(const char *)type;
+ (NSValue *)value:(const void *)bytes withObjCType:(const char *)type;
@property (readonly) void *pointerValue;
@property (readonly) id nonretainedObjectValue;
@property (readonly) const char *objCType NS_RETURNS_INNER_POINTER;
- (void)getValue:(void *)buffer;
@end

@interface NSNumber : NSValue
@end

@interface NSEnumerator<ObjectType> : NSObject <NSFastEnumeration>
- (ObjectType)nextObject;
@end

@interface NSArray<__covariant ObjectType> : NSObject <NSCopying, NSMutableCopying, NSCoding, NSFastEnumeration>
+ (instancetype)arrayWithObjects:(const ObjectType[])objects count:(NSUInteger)count;
- (instancetype)initWithObjects:(const ObjectType[])objects count:(NSUInteger)count;
@property (readonly) NSUInteger count;
@property (readonly) ObjectType firstObject;
@property (readonly) ObjectType lastObject;
- (ObjectType)objectAtIndex:(NSUInteger)index;
- (ObjectType)objectAtIndexedSubscript:(NSUInteger)index;
- (void)getObjects:(ObjectType __unsafe_unretained[])objects;
- (void)getObjects:(ObjectType __unsafe_unretained[])objects range:(NSRange)range;
- (NSArray<ObjectType> *)sortedArrayUsingFunction:(NSInteger (*)(ObjectType, ObjectType, void *))compare
                                          context:(void *)context;
- (void)enumerateObjectsUsingBlock:(void (NS_NOESCAPE ^)(ObjectType, NSUInteger, BOOL *))block;
@end

@interface NSMutableArray<ObjectType> : NSArray<ObjectType>
- (void)addObject:(ObjectType)object;
- (void)setObject:(ObjectType)object atIndexedSubscript:(NSUInteger)index;
- (void)sortUsingFunction:(NSInteger (*)(ObjectType, ObjectType, void *))compare context:(void *)context;
@end

@interface NSDictionary<__covariant KeyType, __covariant ObjectType>
    : NSObject <NSCopying, NSMutableCopying, NSCoding, NSFastEnumeration>
+ (instancetype)dictionaryWithObjects:(const ObjectType[])objects forKeys:(const KeyType<NSCopying>[])keys
                                count:(NSUInteger)count;
- (instancetype)initWithObjects:(const ObjectType[])objects forKeys:(const KeyType<NSCopying>[])keys
                          count:(NSUInteger)count;
@property (readonly) NSUInteger count;
- (ObjectType)objectForKey:(KeyType)key;
- (ObjectType)objectForKeyedSubscript:(KeyType)key;
- (void)getObjects:(ObjectType __unsafe_unretained[])objects andKeys:(KeyType __unsafe_unretained[])keys;
- (void)enumerateKeysAndObjectsUsingBlock:(void (NS_NOESCAPE ^)(KeyType, ObjectType, BOOL *))block;
@end

@interface NSMutableDictionary<KeyType, ObjectType> : NSDictionary<KeyType, ObjectType>
- (void)setObject:(ObjectType)object forKey:(KeyType<NSCopying>)key;
- (void)setObject:(ObjectType)object forKeyedSubscript:(KeyType<NSCopying>)key;
@end

@interface NSSet<__covariant ObjectType> : NSObject <NSCopying, NSMutableCopying, NSCoding, NSFastEnumeration>
+ (instancetype)setWithObjects:(const ObjectType[])objects count:(NSUInteger)count;
- (instancetype)initWithObjects:(const ObjectType[])objects count:(NSUInteger)count;
@property (readonly) NSUInteger count;
@end

@interface NSMutableSet<ObjectType> : NSSet<ObjectType>
- (void)addObject:(ObjectType)object;
@end

@interface NSPointerArray : NSObject <NSFastEnumeration>
- (void *)pointerAtIndex:(NSUInteger)index;
- (void)addPointer:(void *)pointer;
- (void)insertPointer:(void *)pointer atIndex:(NSUInteger)index;
- (void)replacePointerAtIndex:(NSUInteger)index withPointer:(void *)pointer;
@end

@class NSMapTable<KeyType, ObjectType>, NSHashTable<ObjectType>;
void *NSMapGet(NSMapTable *table, const void *key);
void NSMapInsert(NSMapTable *table, const void *key, const void *value);
void NSMapRemove(NSMapTable *table, const void *key);
void *NSHashGet(NSHashTable *table, const void *pointer);
void NSHashInsert(NSHashTable *table, const void *pointer);
void NSHashRemove(NSHashTable *table, const void *pointer);

@interface NSInvocation : NSObject
- (void)getReturnValue:(void *)buffer;
- (void)setReturnValue:(void *)buffer;
- (void)getArgument:(void *)buffer atIndex:(NSInteger)index;
- (void)setArgument:(void *)buffer atIndex:(NSInteger)index;
@end

@interface NSCoder : NSObject
- (void)encodeValueOfObjCType:(const char *)type at:(const void *)address;
- (void)decodeValueOfObjCType:(const char *)type at:(void *)address;
@end

@interface NSScanner : NSObject <NSCopying>
- (BOOL)scanString:(NSString *)string intoString:(NSString **)result;
- (BOOL)scanUpToString:(NSString *)string intoString:(NSString **)result;
- (BOOL)scanCharactersFromSet:(id)set intoString:(NSString **)result;
- (BOOL)scanUpToCharactersFromSet:(id)set intoString:(NSString **)result;
@end

@interface NSFileManager : NSObject
- (NSArray *)contentsOfDirectoryAtPath:(NSString *)path error:(NSError **)error;
- (NSDictionary *)attributesOfItemAtPath:(NSString *)path error:(NSError **)error;
- (BOOL)removeItemAtPath:(NSString *)path error:(NSError **)error;
- (BOOL)copyItemAtPath:(NSString *)from toPath:(NSString *)to error:(NSError **)error;
- (BOOL)moveItemAtPath:(NSString *)from toPath:(NSString *)to error:(NSError **)error;
@end

@interface NSBundle : NSObject
+ (NSBundle *)mainBundle;
- (NSString *)localizedStringForKey:(NSString *)key value:(NSString *)value table:(NSString *)table;
@end

@interface NSException : NSObject <NSCopying, NSCoding>
@end

@interface NSError : NSObject <NSCopying, NSCoding>
@end

@interface NSAttributedString : NSObject <NSCopying, NSMutableCopying, NSCoding>
@end

@interface NSMutableAttributedString : NSAttributedString
@end

@interface NSCharacterSet : NSObject <NSCopying, NSMutableCopying, NSCoding>
@end

@interface NSMutableCharacterSet : NSCharacterSet
@end

@interface NSDate : NSObject <NSCopying, NSCoding>
@end

@interface NSLocale : NSObject <NSCopying, NSCoding>
@end

@interface NSNull : NSObject <NSCopying, NSCoding>
@end

@interface NSTimeZone : NSObject <NSCopying, NSCoding>
@end

@interface NSTimer : NSObject
@end

@interface NSURL : NSObject <NSCopying, NSCoding>
@end

@interface NSStream : NSObject
@end

@interface NSInputStream : NSStream
@end

@interface NSOutputStream : NSStream
@end
