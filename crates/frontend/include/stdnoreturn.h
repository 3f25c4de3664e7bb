#ifndef __OBJC_ARC_STDNORETURN_H
#define __OBJC_ARC_STDNORETURN_H

#define noreturn _Noreturn
#define __noreturn_is_defined 1

#endif
