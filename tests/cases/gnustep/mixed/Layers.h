// One hierarchy, of which GCC compiles Bottom, clang Middle, and our compiler Top.
#import <Foundation/Foundation.h>

@protocol Layer <NSObject>
- (NSString *)path;
@end

@interface Bottom : NSObject <Layer> {
@public
    int depth;
    unsigned flag : 1, level : 5;
    NSString *label;
}
+ (NSString *)family;
/// What the message raised, or else "nothing".
+ (NSString *)catchFrom:(id)target selector:(SEL)selector;
+ (Protocol *)layerProtocol;
@end

@interface Middle : Bottom {
@public
    unsigned small : 3, wide : 9;
    double weight;
}
@end

@interface Top : Middle
@end

@interface Top (FromGcc)
- (NSString *)decorated;
@end

extern int loads;
