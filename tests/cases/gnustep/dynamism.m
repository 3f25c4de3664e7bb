// Forwarding, invocations, key-value coding and observing, protocols, categories and archives.
#import <Foundation/Foundation.h>
#include <objc/runtime.h>

typedef struct { double x, y, z; } Point3;

@protocol Shape <NSObject>
- (Point3)scaled:(double)factor by:(int)times;
- (int)apply:(int (^)(int))block;
@optional
- (NSString *)nickname;
@end

@interface Cube : NSObject <Shape, NSCoding> {
    int hidden;
}
@property(copy) NSString *title;
@property double side;
@property(weak) id owner;
@end
@implementation Cube
- (Point3)scaled:(double)factor by:(int)times { return (Point3){_side * factor, times, -1}; }
- (int)apply:(int (^)(int))block { return block(20); }
- (void)encodeWithCoder:(NSCoder *)coder { [coder encodeObject:_title forKey:@"title"]; }
- (id)initWithCoder:(NSCoder *)coder {
    if ((self = [super init])) _title = [coder decodeObjectForKey:@"title"];
    return self;
}
- (void)dealloc { printf("cube %s freed\n", [_title UTF8String]); }
@end

@interface Spy : NSProxy
@property id target;
@end
@implementation Spy
- (NSMethodSignature *)methodSignatureForSelector:(SEL)selector { return [_target methodSignatureForSelector:selector]; }
- (void)forwardInvocation:(NSInvocation *)invocation {
    printf("spied %s\n", sel_getName([invocation selector]));
    [invocation invokeWithTarget:_target];
}
@end

@interface Deputy : NSObject
@end
@implementation Deputy
- (id)forwardingTargetForSelector:(SEL)selector { return @"twelve chars"; }
+ (BOOL)resolveInstanceMethod:(SEL)selector {
    if (!sel_isEqual(selector, @selector(nickname))) return NO;
    return class_addMethod(self, selector, imp_implementationWithBlock(^(id self) { return @"resolved"; }), "@@:");
}
- (void)observeValueForKeyPath:(NSString *)path ofObject:(id)object change:(NSDictionary *)change context:(void *)context {
    printf("%s is now %s\n", [path UTF8String], [[change[NSKeyValueChangeNewKey] description] UTF8String]);
}
@end

@interface NSString (Shouting)
- (NSString *)shouted;
+ (NSString *)greeting;
@end
@implementation NSString (Shouting)
- (NSString *)shouted { return [[self uppercaseString] stringByAppendingString:@"!"]; }
+ (NSString *)greeting { return @"naïve 😀"; }
@end

// A member of a class cluster, which the library reaches through its primitives.
@interface Squares : NSArray
@end
@implementation Squares
- (id)init { return self; }
- (NSUInteger)count { return 4; }
- (id)objectAtIndex:(NSUInteger)index { return @(index * index); }
@end

@compatibility_alias Text NSString;

int main(void) {
    @autoreleasepool {
        Cube *cube = [Cube new];
        Spy *spy = [Spy alloc];
        spy.target = cube, cube.side = 2;
        Point3 point = [(id<Shape>)spy scaled:1.5 by:4];
        printf("%g %g %g\n", point.x, point.y, point.z);
        printf("%d\n", [(id<Shape>)spy apply:^(int number) { return number + 1; }]);

        Deputy *deputy = [Deputy new];
        printf("%lu %s\n", (unsigned long)[(NSString *)deputy length], [[(id<Shape>)deputy nickname] UTF8String]);

        [cube addObserver:deputy forKeyPath:@"title" options:NSKeyValueObservingOptionNew context:NULL];
        [cube addObserver:deputy forKeyPath:@"side" options:NSKeyValueObservingOptionNew context:NULL];
        cube.title = @"first";
        cube.side = 2.5;
        [cube setValue:@"second" forKey:@"title"];
        printf("still a %s\n", class_getName([cube class]));
        [cube removeObserver:deputy forKeyPath:@"title"];
        [cube removeObserver:deputy forKeyPath:@"side"];
        [cube setValue:@7 forKey:@"hidden"];
        [cube setValue:deputy forKey:@"owner"];
        printf("%d %d %s\n", [[cube valueForKey:@"hidden"] intValue], [cube valueForKey:@"owner"] == deputy,
               [[[@[cube] valueForKeyPath:@"@sum.side"] description] UTF8String]);

        printf("conforms %d %d %d %d\n", [cube conformsToProtocol:@protocol(NSCoding)], [@"" conformsToProtocol:@protocol(NSCopying)],
               [cube conformsToProtocol:@protocol(NSCopying)], objc_getProtocol("NSLocking") != nil);
        printf("optional %d, property %s\n", protocol_getMethodDescription(@protocol(Shape), @selector(nickname), NO, YES).types != NULL,
               property_getAttributes(class_getProperty([Cube class], "title")));

        NSString *greeting = [Text greeting];
        printf("%s %lu %x\n", [[@"hey" shouted] UTF8String], (unsigned long)[greeting length], [greeting characterAtIndex:2]);
        NSString *made = [NSString stringWithFormat:@"%s", "key"];
        printf("literals %d %d %s\n", [@"key" isEqual:made], [@"key" hash] == [made hash], [@{@"key": greeting}[made] UTF8String]);
        printf("%s\n", [[[Squares new] componentsJoinedByString:@" "] UTF8String]);

        @autoreleasepool {
            cube.title = @"archived";
            Cube *twin = [NSKeyedUnarchiver unarchiveObjectWithData:[NSKeyedArchiver archivedDataWithRootObject:cube]];
            twin.title = [twin.title stringByAppendingString:@" twin"];
        }
    }
    return 0;
}
