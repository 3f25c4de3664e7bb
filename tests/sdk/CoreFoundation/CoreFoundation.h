#import <stand_in/core_foundation.h>
