#include "base/stop.h"

#include <math.h>
#include <signal.h>
#include <stddef.h>

#include "base/clock.h"

static volatile sig_atomic_t requested;
static double stop_at_s = INFINITY;

static void request(int number) {
    (void)number;
    requested = 1;
}

void gb_stop_listen(void) {
    struct sigaction action = {.sa_handler = request, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags = (int)(SA_RESTART | SA_RESETHAND);
    sigaction(SIGINT, &action, NULL);
}

void gb_stop_at(double clock_s) {
    stop_at_s = clock_s;
}

double gb_stop_in_s(void) {
    return stop_at_s - gb_clock_s();
}

bool gb_stop_requested(void) {
    return requested || gb_clock_s() >= stop_at_s;
}
