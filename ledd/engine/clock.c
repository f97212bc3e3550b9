/* Monotonic seconds, as Python has them. */
#include <time.h>

#include "parts.h"

double clock_now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* Rounds up, so that whoever sleeps until then finds the time come. */
void clock_to_timespec(double time, struct timespec *to) {
    int64_t nanoseconds = (int64_t)(time * 1e9) + 100;
    to->tv_sec = (time_t)(nanoseconds / 1000000000);
    to->tv_nsec = (long)(nanoseconds % 1000000000);
}
