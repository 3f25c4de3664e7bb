// Checks ivars of every kind, metadata, dot syntax and blocks that capture unusual things.
#import <Foundation/Foundation.h>
#import <objc/runtime.h>

typedef struct { double x, y, z; } Point3;
typedef struct __attribute__((packed)) { char c; int i; } Packed;
typedef struct { id object; __weak id watcher; int n; } Box;
typedef NS_ENUM(short, Mode) { Off, On = 300 };

@protocol Named <NSObject>
@property (nonatomic, copy) NSString *name;
@optional
+ (int)rank;
@end

@interface Base : NSObject <Named> {
@public
    unsigned low : 3, middle : 7;
    int negative : 4;
    char letters[3];
    id many[2];
    long double wide;
}
@property (class, nonatomic) int shared;
@property Point3 point;
@property (nonatomic) Box box;
@property (nonatomic, getter=isOpen) BOOL open;
@property (nonatomic) Mode mode;
@property (nonatomic) unsigned char byte;
@property (weak) id delegate;
@property (nonatomic) int (^transform)(int);
@end
__attribute__((weak_import))
@interface Absent : NSObject
@end
@compatibility_alias Alias Base;

@implementation Base
@synthesize name = title;
static int shared;
+ (int)shared { return shared; }
+ (void)setShared:(int)value { shared = value; }
+ (NSString *)kind { return @"base"; }
- (Packed)packed { return (Packed){ 'p', 77 }; }
- (_Complex double)complex { return 1.5; }
- (Box)swap:(Box)box { box.n++; return box; }
- (id)objectAtIndexedSubscript:(int)index { return many[index]; }
- (void)setObject:(id)object atIndexedSubscript:(int)index { many[index] = object; }
- (void)dealloc { printf("dealloc %s\n", title.UTF8String); }
- (int (^)(void))counter { return ^{ return ^{ return (int)++low + (int)strlen(sel_getName(_cmd)); }(); }; }
@end

@interface Derived : Base
@end
@implementation Derived
- (void)setMode:(Mode)mode { super.mode = mode + 1; }
- (Packed)packed { Packed p = [super packed]; p.i++; return p; }
@end
@implementation Derived (Extra)
+ (NSString *)kind { return ^{ return [[super kind] stringByAppendingString:@"+extra"]; }(); }
@end

static Base *noisy(Base *base) { printf("receiver "); return base; }
static int (^global)(int) = ^(int n) { return n + 1; };
static NSString *const greeting = @"h\u00e9llo " @"w\xc3\xb6rld";

int main(void) {
    @autoreleasepool {
        __attribute__((objc_precise_lifetime)) Alias *base = [Derived new], *none = nil;
        base.name = @"first";
        base->low = 9, base->middle = 100, base->negative = -3, base->letters[2] = 'z', base->wide = 2.5;
        printf("%u %u %d %c %.1Lf\n", base->low, base->middle, base->negative, base->letters[2], base->wide);
        Base.shared = 4;
        Base.shared *= 3;
        base.point = (Point3){ 1, 2, 3 };
        base.mode = On;
        int old = noisy(base).byte--, stored = (base.byte = old + 511);
        printf("%d %.0f %.0f %d %d %d %d\n", Base.shared, base.point.z, none.point.z, base.mode, old, stored, base.open = 2);
        printf("%d %d %.1f %.1f %s\n", base.packed.i, none.packed.i, __real__ [base complex], __real__ [none complex], [Derived kind].UTF8String);
        base[1] = base[0] = @"both";
        Box first = { @[ @1 ], base, 5 };
#if __clang_major__ > 14 // which crashes on this
        base.box = first;
        first = base.box;
#endif
        Box box = [base swap:first], empty = [none swap:box];
        printf("%s %d %d %d %d\n", [base[1] UTF8String], box.n, box.watcher == base, empty.n, (1 ? box : empty).n);

        static int calls;
        struct tally { int n; } tally = { 2 };
        __block struct tally total = { 1 };
        __block int (^factorial)(int) = ^(int n) { calls++; return n ? n * factorial(n - 1) : (total.n += tally.n) - 2; };
        base.transform = ^(int n) { return global(n) + box.n; };
        printf("%d %d %d %d\n", factorial(5), calls, base.transform(1), [base counter]());
        factorial = nil;
        base.transform = nil;
        NSMutableArray *blocks = [NSMutableArray array];
        for (int i = 0; i < 3; i++) [blocks addObject:^{ return i * i; }];
        for (int (^each)(void) in blocks) printf("%d ", each());
        printf("%s %lu\n", greeting.UTF8String, (unsigned long)greeting.length);

        const char *properties[] = { "point", "open", "delegate", "name", "mode" };
        for (int i = 0; i < 5; i++) printf("%s ", property_getAttributes(class_getProperty([Base class], properties[i])));
        printf("\n%s %s %s %s\n", method_getTypeEncoding(class_getInstanceMethod([Base class], @selector(setPoint:))),
               ivar_getTypeEncoding(class_getInstanceVariable([Base class], "title")), @encode(const char **), @encode(Packed *[2]));
        struct link { struct link *next; int value; };
        printf("%s %s\n", @encode(struct link *), @encode(struct link **));
        printf("%d %d %s\n", [base conformsToProtocol:@protocol(Named)], protocol_conformsToProtocol(@protocol(Named), @protocol(NSObject)),
               protocol_getMethodDescription(@protocol(Named), @selector(rank), NO, NO).types);
        printf("%s %d\n", _protocol_getMethodTypeEncoding(@protocol(Named), @selector(name), YES, YES), [Absent class] == Nil);
    }
    puts("end");
}
