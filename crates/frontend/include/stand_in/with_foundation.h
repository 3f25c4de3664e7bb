/* Read in place of a missing framework, such as UIKit, where the real Foundation is at hand. */

#import <Foundation/Foundation.h>
#import <stand_in/macros.h>
