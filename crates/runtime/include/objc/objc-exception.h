/* Throwing, and what happens when nothing catches. */
#ifndef OBJC_ARC_OBJC_EXCEPTION_H
#define OBJC_ARC_OBJC_EXCEPTION_H

#include "objc.h"

OBJC_EXPORT void objc_exception_throw(id object) __attribute__((noreturn));

/* If the handler returns, the exception is printed and the program aborts. */
typedef void (*objc_uncaught_exception_handler)(id exception);
OBJC_EXPORT objc_uncaught_exception_handler objc_setUncaughtExceptionHandler(objc_uncaught_exception_handler handler);

#endif
