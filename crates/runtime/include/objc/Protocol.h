/* Protocols are declared with the rest of the runtime. */
#include "runtime.h"
