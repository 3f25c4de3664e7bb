#include "root.h"

/* Compiled with ARC */
id fresh(void);
id same(id object);
void receive(id (*source)(void));
void discard(id (*source)(void));

/* Compiled without */
id remembering(void);
void mrc_callers_keep_their_results(void);
int remembered_is_alive(void);
