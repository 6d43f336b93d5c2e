/* For tests that take wind signals one at a time. */
#ifndef GB_TESTS_ONE_SIGNAL_H
#define GB_TESTS_ONE_SIGNAL_H

#include "unit.h"

#include "signal/source/sampler.h"

static inline void draw_speeds(gb_power_sampler *sampler, size_t set, size_t period, size_t signal,
                               size_t steps, double *speed) {
    gb_error error;
    assert_ok(
        gb_power_sampler_draw(sampler, (gb_block_place){set, period, signal / GB_BLOCK}, NULL, NULL, &error));
    gb_block_copy_lane(gb_power_sampler_speed(sampler), steps, signal % GB_BLOCK, speed);
}

#endif
