#import "Layers.h"

int loads;

@implementation Bottom
+ (void)load { loads++; }
+ (NSString *)family { return @"gcc"; }
+ (Protocol *)layerProtocol { return @protocol(Layer); }
+ (NSString *)catchFrom:(id)target selector:(SEL)selector {
    @try {
        @try {
            [target performSelector:selector];
        } @catch (NSString *wrong) {
            return @"the wrong handler";
        } @finally {
            puts("gcc's finally");
        }
    } @catch (NSException *exception) {
        return [exception reason];
    }
    return @"nothing";
}
- (id)init {
    if ((self = [super init])) depth = 7, flag = 1, level = 21, label = [@"bottom" mutableCopy];
    return self;
}
- (NSString *)path { return label; }
- (void)dealloc {
    puts("bottom freed");
    [label release];
    [super dealloc];
}
@end

// It loads before its class does.
@implementation Top (FromGcc)
+ (void)load { loads++; }
- (NSString *)decorated { return [NSString stringWithFormat:@"<%@>", [super path]]; }
@end
