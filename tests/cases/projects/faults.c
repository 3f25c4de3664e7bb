/* Preloaded into a process, this makes one of its changes to the disk go wrong.
 *
 * FAULT_AT counts the calls, from 1. FAULT is "kill", "interrupt", "once" (the disk is full for that call)
 * or "full" (from that call on). A write that fails has first written half. If the fault is reached, the file
 * FAULT_MARK is made.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int calls;

static int is_due(void) {
    int at = atoi(getenv("FAULT_AT"));
    return ++calls == at || (calls > at && !strcmp(getenv("FAULT"), "full"));
}

/* Whether the call is to fail. */
static int strike(void) {
    const char *fault = getenv("FAULT");
    close(creat(getenv("FAULT_MARK"), 0600));
    if (!strcmp(fault, "kill")) raise(SIGKILL);
    if (!strcmp(fault, "interrupt")) return raise(SIGINT), 0;
    errno = ENOSPC;
    return 1;
}

ssize_t write(int file, const void *bytes, size_t count) {
    if (file <= STDERR_FILENO || !is_due()) return REAL(write)(file, bytes, count);
    ssize_t written = REAL(write)(file, bytes, (count + 1) / 2);
    return strike() ? -1 : written;
}

int rename(const char *from, const char *to) {
    return is_due() && strike() ? -1 : REAL(rename)(from, to);
}

int ftruncate64(int file, off64_t length) {
    return is_due() && strike() ? -1 : REAL(ftruncate64)(file, length);
}

/* No test here cuts the power, so nothing need wait for the disk. */
int fsync(int file) {
    (void)file;
    return 0;
}
