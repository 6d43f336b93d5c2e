#include "backtest/strategies/tail.h"

#include <math.h>

static void swap(gb_weighted *a, gb_weighted *b) {
    const gb_weighted kept = *a;
    *a = *b;
    *b = kept;
}

size_t gb_tail_select(gb_weighted *sample, size_t count, double share) {
    size_t taken = 0;
    size_t end = count;
    while (taken < end) {
        const double pivot = sample[taken + (end - taken) / 2].value;
        size_t below = taken;
        size_t above = end;
        double weight_below = 0;
        for (size_t i = taken; i < above;) {
            if (sample[i].value < pivot) {
                weight_below += sample[i].weight;
                swap(&sample[i++], &sample[below++]);
            } else if (sample[i].value > pivot) {
                swap(&sample[i], &sample[--above]);
            } else {
                i++;
            }
        }
        if (weight_below > share) {
            end = below;
            continue;
        }
        share -= weight_below;
        for (taken = below; taken < above; taken++) {
            sample[taken].weight = fmin(sample[taken].weight, share);
            share -= sample[taken].weight;
            if (share <= 0)
                return taken + 1;
        }
    }
    return taken;
}

double gb_tail_mean(gb_weighted *sample, size_t count, double share) {
    const size_t worst = gb_tail_select(sample, count, share);
    double sum = 0;
    for (size_t i = 0; i < worst; i++)
        sum += sample[i].weight * sample[i].value;
    return sum / share;
}
