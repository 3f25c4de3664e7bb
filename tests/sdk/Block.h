#import <stand_in/objc.h>
