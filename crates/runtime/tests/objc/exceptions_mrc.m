/* It runs with and without the C++ library, which changes how an exception is made. */
#include <objc/objc-sync.h>
#include <unwind.h>
#include <objc/hooks.h>

#include "root.h"

@interface Error : Root
@end
@implementation Error
@end
@interface SpecificError : Error
@end
@implementation SpecificError
@end

__attribute__((noinline)) static void raise_object(id object) { @throw object; }
static id make(Class cls) { return [[cls new] autorelease]; }

static void the_first_matching_handler_runs(void) {
    id thrown[] = {make([SpecificError class]), make([Error class]), make([Root class]), nil, (id)0x24};
    for (size_t i = 0; i < COUNT(thrown); i++) {
        @try {
            @try {
                raise_object(thrown[i]);
            } @catch (SpecificError *error) {
                record("specific");
            }
        } @catch (Error *error) {
            record(error == thrown[i] ? "error" : "wrong");
        } @catch (id other) {
            record(other == thrown[i] ? "id" : "wrong");
        }
    }
    CHECK(recorded("specific error id id id"));
}

static void finally_and_rethrow(void) {
    id first = make([Error class]), lock = make([Root class]);
    @try {
        @try {
            @synchronized(lock) {
                raise_object(first);
            }
        } @catch (...) {
            @try {
                raise_object(lock);
            } @catch (id nested) {
                record("nested");
            }
            @throw;
        } @finally {
            record("finally");
        }
    } @catch (Error *error) {
        record(error == first ? "rethrown" : "wrong");
    }
    CHECK(recorded("nested finally rethrown") && objc_sync_exit(lock) == OBJC_SYNC_NOT_OWNING_THREAD_ERROR);

    @try {
        @try {
            raise_object(first);
        } @finally {
            raise_object(lock);
        }
    } @catch (id replacement) {
        record(replacement == lock ? "replaced" : "wrong");
    }
    CHECK(recorded("replaced"));
}

static int compare_by_throwing(const void *first, const void *second) { return raise_object(nil), 0; }
static void note_cleanup(int *variable) { record("cleanup"); }

static void through_c_frames(void) {
    @try {
        __attribute__((cleanup(note_cleanup))) int numbers = 0;
        qsort(&numbers, 2, 2, compare_by_throwing);
    } @catch (id exception) {
        record("caught");
    }
    CHECK(recorded("cleanup caught"));
}

static void delete_foreign(_Unwind_Reason_Code reason, struct _Unwind_Exception *exception) { record("deleted"); }
static struct _Unwind_Exception foreign = {.exception_class = 7, .exception_cleanup = delete_foreign};

@interface Box : Root
@end
@implementation Box
+ (id)exceptionWithForeignException:(void *)exception { return exception == &foreign ? make(self) : nil; }
@end
static Class box_class(int64_t language) { return language == 7 ? objc_getClass("Box") : Nil; }

static void foreign_exceptions(void) {
    for (int boxes = 0; boxes < 2; boxes++) {
        _objc_class_for_boxing_foreign_exception = boxes ? box_class : NULL;
        @try {
            @try {
                _Unwind_RaiseException(&foreign);
            } @catch (...) {
                @throw;
            } @finally {
                record("finally");
            }
        } @catch (id object) {
            record(object_getClassName(object));
        } @catch (...) {
            record("any");
        }
    }
    CHECK(recorded("finally any deleted finally Box"));
}

static void *exit_inside_try(void *index) {
    @try {
        pthread_exit(NULL);
    } @catch (id exception) {
        record("wrong");
    } @finally {
        record("finally");
    }
}

int main(void) {
    @autoreleasepool {
        the_first_matching_handler_runs();
        finally_and_rethrow();
        through_c_frames();
        foreign_exceptions();
    }
    in_parallel(1, exit_inside_try);
    CHECK(recorded("finally") && live() == 0);
    return DONE;
}
