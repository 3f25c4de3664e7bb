#import <Foundation/Foundation.h>

@class Parent;

@interface Child : NSObject {
    Parent *parent;
}
- (void)setParent:(Parent *)aParent;
@end
