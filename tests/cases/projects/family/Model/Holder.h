#import <Foundation/Foundation.h>

@interface Holder : NSObject {
    id held;
}
- (void)hold:(id)object;
@end
