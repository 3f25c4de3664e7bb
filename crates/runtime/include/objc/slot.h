/* `struct objc_slot` is with the function that returns one. */
#include "message.h"
