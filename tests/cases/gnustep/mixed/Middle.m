#import "Layers.h"

@implementation Middle {
    __weak id itself;
    long double precise;
}
+ (void)load { loads++; }
+ (NSString *)family { return [[super family] stringByAppendingString:@" clang"]; }
- (id)init {
    if ((self = [super init])) small = 5, wide = 300, weight = 1.5, itself = self, precise = 2;
    return self;
}
- (NSString *)path {
    return [NSString stringWithFormat:@"%@/middle(%d %d %d %d)", [super path], depth, level, itself == self, (int)precise];
}
- (void)dealloc { printf("middle freed, weak is %s\n", itself ? "set" : "nil"); }
@end
