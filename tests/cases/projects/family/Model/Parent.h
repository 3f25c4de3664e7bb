#import <Foundation/Foundation.h>

@class Child;

@interface Parent : NSObject {
    Child *child;
}
@end
