#import <Foundation/Foundation.h>
#import <stand_in/gnustep.h>
