/* Plain Objective-C, between C++ frames. */
#include "root.h"

void catch_in_objc(void (*body)(void)) {
    @try {
        body();
    } @catch (Root *object) {
        record(object_getClassName(object));
    } @finally {
        record("finally");
    }
}
