#import "Private.h"
#include <pthread.h>

#define LOCK_CLASS(Name, kind) \
    @implementation Name { \
        pthread_mutex_t mutex; \
    } \
    - (instancetype)init { \
        pthread_mutexattr_t attributes; \
        pthread_mutexattr_init(&attributes); \
        pthread_mutexattr_settype(&attributes, kind); \
        pthread_mutex_init(&mutex, &attributes); \
        return self; \
    } \
    - (void)dealloc { \
        pthread_mutex_destroy(&mutex); \
        [_name release]; \
        [super dealloc]; \
    } \
    - (BOOL)tryLock { return pthread_mutex_trylock(&mutex) == 0; } \
    - (void)lock { \
        if (pthread_mutex_lock(&mutex)) RAISE(NSInternalInconsistencyException, @"deadlock: this thread holds the lock already"); \
    } \
    - (void)unlock { \
        if (pthread_mutex_unlock(&mutex)) NSLog(@"*** -[%@ unlock]: this thread does not hold the lock", [self class]); \
    } \
    @end

LOCK_CLASS(NSLock, PTHREAD_MUTEX_ERRORCHECK)
LOCK_CLASS(NSRecursiveLock, PTHREAD_MUTEX_RECURSIVE)
