/* What every test program shares. One that gets to its end prints "done". */
#pragma once

#include <objc/objc-arc.h>
#include <objc/runtime.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(...) \
    ((__VA_ARGS__) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #__VA_ARGS__), _Exit(1)))
#define CHECK_TEXT(actual, expected) CHECK(strcmp(actual, expected) == 0)
#define DONE (puts("done") < 0)
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Runs `body` on several threads at once. Each gets its index. */
static inline void in_parallel(size_t count, void *(*body)(void *)) {
    pthread_t threads[8];
    for (size_t i = 0; i < count; i++) CHECK(pthread_create(&threads[i], NULL, body, (void *)i) == 0);
    for (size_t i = 0; i < count; i++) pthread_join(threads[i], NULL);
}

struct fault {
    const char *name;
    void (*commit)(void);
};
#define FAULT(name) {#name, name}

/* The `main` of a program whose argument names the mistake to make. */
static inline int commit_fault(const char *name, const struct fault *faults, size_t count) {
    puts("started");
    for (size_t i = 0; i < count; i++)
        if (strcmp(name, faults[i].name) == 0) return faults[i].commit(), 0;
    return 2;
}
