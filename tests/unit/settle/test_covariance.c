/* The deviation from the steps' rounded covariances, against that of the realisations themselves, for
 * frequencies and failures at which gain and loss nearly cancel. */
#include "unit.h"

#include "settle/pairs/covariance.h"

enum {
    MOST_STEPS = GB_COVARIANCE_MOST_STEPS,
    MOST_GROUPS = MOST_STEPS / GB_STEP_GROUP + 1,
    REALISATIONS = 300
};
typedef enum { WHITE, WANDERING, STEADY, SPIKES, NEVER_CALLED, FREQUENCIES } frequency_kind;
typedef enum { ALL, ONE_STEP, ALL_BUT_ONE, ONE_RUN, SCATTERED, FLICKERING, PATTERNS } failure_pattern;

/* The fewest with which pairs are sampled, and so the fewest that use the covariances. */
enum { SIGNALS = 2 * GB_BLOCK };

static gb_error error;
static gb_arena arena;
static gb_random dice;
static double theta[REALISATIONS * MOST_STEPS];

static double next_theta(frequency_kind kind, double before) {
    const double draw = gb_random_uniform(&dice);
    const double of_kind[] = {draw, gb_clamp(before + 0.1 * (draw - 0.5), 0, 1), before, draw < 0.002, 0};
    return of_kind[kind];
}

/* Its curve calls the whole reserve at 1 Hz, so a deviation is its own theta. */
static const gb_activation *table_of(frequency_kind kind, size_t steps) {
    for (size_t i = 0; i < REALISATIONS * steps; i++)
        theta[i] = next_theta(kind, i % steps ? theta[i - 1] : gb_random_uniform(&dice));
    const gb_timing timing = {1, steps, 1, 1};
    const gb_frequency frequency = {REALISATIONS, theta, .curve = {2, {0, 1}, {0, 1}, -1}};
    gb_activation *table = NULL;
    assert_ok(gb_activation_create(&arena, &timing, &frequency, NULL, &table, &error));
    return table;
}

/* The first four are the same for every signal. The last three fail two steps in five. */
static void draw_failures(failure_pattern pattern, size_t steps, bool *fails) {
    for (size_t step = 0; step < steps; step++) {
        const double draw = gb_random_uniform(&dice);
        const bool of_pattern[] = {true,
                                   step == steps / 2,
                                   step != steps / 2,
                                   5 * step < 2 * steps,
                                   draw < 0.4,
                                   !(step && fails[step - 1]) && 3 * draw < 2};
        fails[step] = of_pattern[pattern];
    }
}

/* Lists the failed steps forwards, or backwards. */
static gb_loss_moments moments_of(const gb_covariance *covariance, const bool *fails, bool backwards) {
    gb_step_group groups[MOST_GROUPS];
    size_t listed = 0;
    for (size_t i = 0; i < (size_t)MOST_GROUPS * GB_STEP_GROUP; i++) {
        groups[i / GB_STEP_GROUP].sum = 0;
        groups[i / GB_STEP_GROUP].rows[i % GB_STEP_GROUP] = (uint32_t)(covariance->steps * GB_ROW_WORDS);
    }
    for (size_t i = 0; i < covariance->steps; i++) {
        const size_t step = backwards ? covariance->steps - 1 - i : i;
        if (fails[step]) {
            groups[listed / GB_STEP_GROUP].rows[listed % GB_STEP_GROUP] = (uint32_t)(step * GB_ROW_WORDS);
            listed++;
        }
    }
    const gb_step_group *end = groups + listed / GB_STEP_GROUP + 1;
    gb_loss_moments moments;
    GB_VECTOR(gb_covariance_sum, covariance, &(gb_step_list){groups, end}, 1,
              array_of(gb_covariance_width(covariance->steps), sizeof(int16_t)), &moments);
    return moments;
}

static const double gains[] = {40, 40, 0}, losses[] = {100, 40, 60};
enum { PRICES = GB_COUNT(gains) };

/* Sums over the signals, at each pair of prices. */
typedef struct {
    double found[PRICES], expected[PRICES];
    double most_called;
} variances;

static void add_signal(const gb_covariance *covariance, const bool *fails, variances *sums) {
    const gb_loss_moments lost = moments_of(covariance, fails, false);
    const gb_loss_moments backwards = moments_of(covariance, fails, true);
    assert_memory_equal(&lost, &backwards, sizeof lost);
    double revenue[PRICES][REALISATIONS];
    for (size_t realisation = 0; realisation < REALISATIONS; realisation++) {
        double called = 0;
        double failed = 0;
        for (size_t step = 0; step < covariance->steps; step++) {
            called += theta[realisation * covariance->steps + step];
            failed += fails[step] * theta[realisation * covariance->steps + step];
        }
        sums->most_called = fmax(sums->most_called, called);
        for (size_t i = 0; i < PRICES; i++)
            revenue[i][realisation] = gains[i] * called - losses[i] * failed;
    }
    for (size_t i = 0; i < PRICES; i++) {
        sums->found[i] += fmax(gb_covariance_of_revenue(covariance, lost, gains[i], losses[i]), 0);
        sums->expected[i] += pow(gb_deviation(revenue[i], REALISATIONS), 2);
    }
}

static void check_table(const gb_activation *table) {
    gb_covariance covariance;
    GB_VECTOR(gb_covariance_fill, table, array_of(gb_covariance_bytes(table->steps), 1),
              array_of(gb_covariance_fill_room(table->steps), sizeof(float)), &covariance);
    for (failure_pattern pattern = 0; pattern < PATTERNS; pattern++) {
        const size_t signals = pattern < SCATTERED ? 1 : SIGNALS;
        variances sums = {0};
        for (size_t signal = 0; signal < signals; signal++) {
            bool fails[MOST_STEPS] = {0};
            draw_failures(pattern, table->steps, fails);
            add_signal(&covariance, fails, &sums);
        }
        for (size_t i = 0; i < PRICES; i++) {
            const double deviation = sqrt(sums.expected[i] / (double)signals);
            const double largest = sums.most_called * fmax(gains[i], losses[i] - gains[i]);
            /* Settlement itself gives 0 where failing takes back all that is paid. */
            if (pattern != ALL || gains[i] != losses[i])
                assert_near(sqrt(sums.found[i] / (double)signals), deviation, 1e-4 * (deviation + largest));
        }
    }
}

static void the_deviation_has_the_documented_accuracy_in_either_order(void **state) {
    (void)state;
    const char *paths[] = {"portable", "avx2", "avx512"};
    const size_t sizes[] = {1, 5, 63, 64, 90, 360, MOST_STEPS};
    for (size_t size = 0; size < GB_COUNT(sizes); size++)
        for (frequency_kind kind = 0; kind < FREQUENCIES; kind++) {
            dice = gb_random_start(size, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
            (void)gb_vector_choose(paths[(size + kind) % GB_COUNT(paths)],
                                   &error); /* if the processor has it */
            check_table(table_of(kind, sizes[size]));
            gb_arena_free(&arena);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_deviation_has_the_documented_accuracy_in_either_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
