#import "Layers.h"

@implementation Top
+ (void)load { loads++; }
+ (NSString *)family { return [[super family] stringByAppendingString:@" builtin"]; }
- (NSString *)path {
    return [NSString stringWithFormat:@"%@/top(%@ %d %d %d %d %g)", [super path], label, flag, level, small, wide, weight];
}
- (void)fail { [NSException raise:@"Failure" format:@"raised at depth %d", depth]; }
- (void)dealloc { puts("top freed"); }
@end

int main(void) {
    @autoreleasepool {
        Top *top = [Top new];
        printf("%d loads, %s\n", loads, [[Top family] UTF8String]);
        printf("%s\n%s\n", [[top path] UTF8String], [[top decorated] UTF8String]);
        printf("%s\n", [[Bottom catchFrom:top selector:@selector(fail)] UTF8String]);
        printf("conforms %d %d\n", [top conformsToProtocol:@protocol(Layer)], [top conformsToProtocol:[Bottom layerProtocol]]);
    }
    return 0;
}
