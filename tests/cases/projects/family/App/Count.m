#import <Foundation/Foundation.h>

unsigned long owners(void) {
    NSObject *object = [[NSObject alloc] init];
    unsigned long count = [object retainCount];
    [object release];
    return count;
}
