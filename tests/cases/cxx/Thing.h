#import <Foundation/Foundation.h>
#include <stdio.h>

// An object whose death shows.
@interface Thing : NSObject {
@public
    int number;
}
+ (Thing *)thing:(int)given;
- (id)initWithNumber:(int)given;
- (int)number;
@end
