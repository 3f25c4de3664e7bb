#include <unistd.h>

#include "root.h"

#define CLASS(name, superclass) @interface name : superclass @end @implementation name

CLASS(Parent, Root)
+ (void)initialize { record(class_getName([self class])); }
@end
CLASS(Child, Parent)
@end

CLASS(Throwing, Root)
+ (void)initialize { record("throwing"); @throw self; }
@end

/* Cluster uses its own subclass, which finishes first. Other threads must wait all the same. */
static _Atomic int is_set_up, has_started, runs;
CLASS(Cluster, Root)
+ (void)initialize {
    if (self != [Cluster class]) return;
    runs++;
    [objc_getClass("Member") class];
    has_started = 1;
    usleep(50000);
    is_set_up = 1;
}
@end
CLASS(Member, Cluster)
@end

static void *use_the_cluster(void *index) {
    while (index && !has_started) usleep(100);
    if ((uintptr_t)index % 2) [Member class];
    else [Cluster class];
    CHECK(is_set_up);
    return NULL;
}

/* Two threads each start one of these, and then need the other. */
static pthread_barrier_t both_started;
CLASS(Left, Root)
+ (void)initialize { pthread_barrier_wait(&both_started), [objc_getClass("Right") class], runs++; }
@end
CLASS(Right, Root)
+ (void)initialize { pthread_barrier_wait(&both_started), [Left class], runs++; }
@end

static void *use_one_side(void *index) { return index ? [Left class] : [Right class], NULL; }

int main(void) {
    CHECK(class_respondsToSelector(objc_getClass("Child"), @selector(init)) && recorded(""));
    [Child class], [Child class], [Parent class];
    CHECK(recorded("Parent Child"));

    for (int attempt = 0; attempt < 2; attempt++) {
        @try {
            [Throwing class];
        } @catch (id exception) {
            record("caught");
        }
    }
    CHECK(recorded("throwing caught"));

    in_parallel(4, use_the_cluster);
    pthread_barrier_init(&both_started, NULL, 2);
    in_parallel(2, use_one_side);
    CHECK(runs == 3);
    return DONE;
}
