/* Read in place of Availability.h, whatever the target. */

#import <stand_in/availability.h>
#import <stand_in/gnustep.h>
