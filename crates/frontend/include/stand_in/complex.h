/* Read in place of a missing complex.h. */

#define complex _Complex
#define _Complex_I (__extension__ 1.0iF)
#define I _Complex_I
