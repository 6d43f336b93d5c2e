/* `sensitivity`: from the study's ranges to trials, and from their results to the rows of sobol.csv. */
#include <string.h>

#include "incentive/question.h"
#include "incentive/sobol.h"
#include "run/summons.h"

static const gb_col usual_results[] = {GB_COL_ACTUAL_TOTAL,        GB_COL_UNAVAILABILITY,
                                       GB_COL_RISK_DEVIATION,      GB_COL_RESERVE_BID,
                                       GB_COL_FREE_UNAVAILABILITY, GB_COL_FREE_RESERVE_BID};

/* A trial leaves [result][set][bid], where a result of the free bid has one bid. */
typedef struct {
    size_t samples, result_count;
    gb_col results[GB_COL_COUNT];
    bool results_named;
    uint64_t seed;
    size_t sets, limits;
} sensitivity;

static size_t bids_of(const sensitivity *asked, size_t result) {
    return gb_result_is_of_free_bid(gb_result_columns[asked->results[result]].name) ? 1 : asked->limits;
}

static gb_status read_results(gb_question *question, sensitivity *asked, gb_error *error) {
    const gb_study *study = &question->planner.study;
    const char *const *names;
    const size_t named = gb_study_texts(study, "sensitivity.results", &names);
    asked->results_named = named > 0;
    for (size_t i = 0; i < (named ? named : GB_COUNT(usual_results)); i++) {
        const char *name = named ? names[i] : gb_result_columns[usual_results[i]].name;
        gb_col column;
        GB_TRY(gb_question_use_result(question, "sensitivity.results", name, &column, error));
        for (size_t earlier = 0; earlier < i; earlier++)
            if (asked->results[earlier] == column)
                return GB_REFUSE_KEY(study, "sensitivity.results", error, "%s is given twice: keep one",
                                     name);
        asked->results[asked->result_count++] = column;
    }
    return GB_OK;
}

static gb_status read_section(gb_question *question, gb_error *error) {
    const gb_study *study = &question->planner.study;
    if (gb_study_sweep(study)->key_count && !strcmp(gb_study_sweep(study)->keys->path, GB_CASE_NAME))
        return GB_REFUSE_KEY(study, "sensitivity", error,
                             "cannot be used with cases: give the keys of one case in the study itself");
    if (gb_study_sweep(study)->key_count)
        return GB_REFUSE_KEY(study, "sensitivity", error,
                             "cannot be used with sweep: give %s a range here, or one value in the study",
                             gb_study_sweep(study)->keys->path);
    const size_t keys = gb_study_length(study, "sensitivity.keys");
    if (keys < 1 || keys > GB_MAX_VARIED_KEYS)
        return GB_REFUSE_KEY(study, "sensitivity.keys", error,
                             "has %zu keys: give 1 to %d, as in {market.reserve_price: [30, 42]}", keys,
                             GB_MAX_VARIED_KEYS);
    for (; question->key_count < keys; question->key_count++)
        GB_TRY(gb_study_range_at(study, "sensitivity.keys", question->key_count,
                                 &question->keys[question->key_count], error));
    sensitivity *asked;
    GB_NEW(question->planner.arena, asked, 1, error);
    asked->samples = gb_study_size(study, "sensitivity.samples");
    asked->seed = gb_plan_seed(&question->planner);
    question->details = asked;
    question->limits = GB_EVERY_LIMIT;
    question->trials_per_sample = keys + 2;
    question->expected_trials = asked->samples * question->trials_per_sample;
    return read_results(question, asked, error);
}

static double value_at(const gb_varied_key *key, double share) {
    if (key->whole)
        return fmin(key->low + floor(share * (key->high - key->low + 1)), key->high);
    return gb_clamp(key->low + share * (key->high - key->low), key->low, key->high);
}

static gb_status add_samples(gb_arena *arena, const gb_question *question, size_t samples, gb_trials *trials,
                             gb_error *error) {
    const size_t keys = question->key_count;
    double *shares;
    GB_NEW(arena, shares, samples * 2 * keys, error);
    GB_TRY(gb_sobol_design(((const sensitivity *)question->details)->seed, samples, keys, shares, error));
    for (size_t sample = 0; sample < samples; sample++, shares += 2 * keys)
        for (size_t member = 0; member < keys + 2; member++) {
            double *point;
            GB_TRY(gb_trials_add(trials, &point, error));
            for (size_t key = 0; key < keys; key++) {
                const bool from_b = member == 1 || member == 2 + key;
                point[1 + key] = value_at(&question->keys[key], shares[from_b ? keys + key : key]);
            }
        }
    return GB_OK;
}

/* Each key at one end with all others at the other, and all at the high end: so every two keys meet at all
 * four corners, where a rule such as surplus_price <= deficit_price would break. */
static gb_status add_corners(const gb_question *question, gb_trials *probes, gb_error *error) {
    const size_t keys = question->key_count;
    for (size_t corner = 0; corner <= 2 * keys; corner++) {
        double *point;
        GB_TRY(gb_trials_add(probes, &point, error));
        for (size_t key = 0; key < keys; key++) {
            const bool high = corner < keys ? key == corner : key != corner - keys;
            point[1 + key] = high ? question->keys[key].high : question->keys[key].low;
        }
    }
    return GB_OK;
}

static gb_status prepare(gb_question *question, gb_trials *probes, gb_error *error) {
    sensitivity *asked = question->details;
    const gb_study *study = &question->planner.study;
    asked->sets = question->plan.cases->study_case.conditions.wind.set_count;
    asked->limits = question->plan.cases->study_case.limit_count;
    size_t kept = 0;
    for (size_t i = 0; i < asked->result_count; i++) {
        const char *reason = gb_question_lacks(question, asked->results[i]);
        if (reason && asked->results_named)
            return GB_REFUSE_KEY(study, "sensitivity.results", error,
                                 "this study has no %s: %s. Leave it out",
                                 gb_result_columns[asked->results[i]].name, reason);
        if (reason)
            continue;
        asked->results[kept] = asked->results[i];
        question->result_width += asked->sets * bids_of(asked, kept++);
    }
    asked->result_count = kept;
    if (question->expected_trials * question->result_width > GB_MAX_TRIAL_NUMBERS)
        return GB_REFUSE_KEY(study, "sensitivity.samples", error,
                             "%zu trials would leave %zu numbers each, and the limit is %d in all: use fewer "
                             "samples, sensitivity.results, wind sets or bidding.risk_limits",
                             question->expected_trials, question->result_width, GB_MAX_TRIAL_NUMBERS);
    GB_TRY(add_corners(question, probes, error));
    return add_samples(probes->arena, question, 1, probes, error);
}

static gb_status propose(const gb_question *question, gb_trials *trials, gb_error *error) {
    const sensitivity *asked = question->details;
    return trials->count ? GB_OK : add_samples(trials->arena, question, asked->samples, trials, error);
}

static void observe(const gb_question *question, const gb_record_case *of, double *results) {
    const sensitivity *asked = question->details;
    for (size_t result = 0; result < asked->result_count; result++)
        for (size_t set = 0; set < asked->sets; set++)
            for (size_t bid = 0; bid < bids_of(asked, result); bid++)
                *results++ = gb_record_whole_front(of, asked->results[result], set)[bid];
}

/* The indices of a few of the numbers that each trial leaves are one errand. */
enum { MOST_ERRAND_NUMBERS = 1 << 22 };

typedef struct {
    uint64_t seed;
    size_t samples, keys, places;
} errand_head;

typedef struct {
    bool known; /* false if some trial left the result empty */
    double mean, std;
    gb_sobol_index indices[GB_MAX_VARIED_KEYS];
} estimate;

typedef struct {
    const gb_trials *trials;
    errand_head head;
    gb_sobol *found;
} analysis;

static bool pose(void *context, size_t item, gb_pack *question) {
    const analysis *work = context;
    const gb_trials *trials = work->trials;
    const size_t first = item * work->head.places;
    errand_head head = work->head;
    head.places = gb_size_min(head.places, trials->result_width - first);
    GB_PACK(question, head);
    for (size_t place = first; place < first + head.places; place++)
        for (size_t trial = 0; trial < trials->count;) {
            double values[512];
            size_t count = 0;
            while (count < GB_COUNT(values) && trial < trials->count)
                values[count++] = trials->results[trial++ * trials->result_width + place];
            gb_pack_bytes(question, values, count * sizeof *values);
        }
    return true;
}

static gb_status analyse(gb_arena *arena, gb_pack *question, gb_pack *answer, gb_error *error) {
    errand_head head = {0};
    GB_PACK(question, head);
    const size_t count = head.samples * (head.keys + 2);
    const double *values = gb_pack_take(question, head.places * count, sizeof *values);
    gb_sobol_estimator estimator;
    GB_TRY(gb_sobol_estimator_create(arena, head.seed, head.samples, head.keys, &estimator, error));
    estimate found = {0};
    for (size_t place = 0; place < head.places; place++, values += count) {
        bool repeated = place > 0; /* as neighbouring limits often are */
        found.known = true;
        for (size_t trial = 0; trial < count; trial++) {
            repeated = repeated && values[trial] == (values - count)[trial];
            found.known = found.known && isfinite(values[trial]);
        }
        if (found.known && !repeated)
            gb_sobol_estimate(&estimator, values, &found.mean, &found.std, found.indices);
        GB_PACK(answer, found);
    }
    return GB_OK;
}

static gb_status take(void *context, size_t item, gb_pack *answer, gb_error *error) {
    (void)error;
    const analysis *work = context;
    gb_sobol *found = work->found;
    for (size_t place = item * work->head.places; answer->unread_bytes; place++) {
        const estimate *one = gb_pack_take(answer, 1, sizeof *one);
        for (size_t key = 0, row = place * found->key_count; one->known && key < found->key_count;
             key++, row++) {
            found->first_order[row] = one->indices[key].first_order;
            found->first_order_ci95[row] = one->indices[key].first_order_ci95;
            found->total_order[row] = one->indices[key].total_order;
            found->total_order_ci95[row] = one->indices[key].total_order_ci95;
            found->mean[row] = one->mean;
            found->std[row] = one->std;
        }
    }
    return GB_OK;
}

static gb_status label_rows(const gb_question *question, size_t result, size_t set, size_t bid, size_t place,
                            gb_sobol *found, gb_error *error) {
    const char *name = gb_result_columns[((const sensitivity *)question->details)->results[result]].name;
    const bool has_limit = !gb_result_is_of_free_bid(name) && !question->limit_is_varied[bid];
    for (size_t key = 0, row = place * found->key_count; key < found->key_count; key++, row++) {
        found->result[row] = name;
        GB_TRY(gb_question_set_name(question, 0, set, &found->wind_set[row], error));
        found->risk_limit[row] = has_limit ? question->plan.cases->study_case.risk_limits[bid] : NAN;
        found->key[row] = question->keys[key].path;
    }
    return GB_OK;
}

static gb_status answer(const gb_question *question, const gb_trials *trials, gb_record *record,
                        gb_error *error) {
    const sensitivity *asked = question->details;
    const size_t keys = question->key_count;
    gb_sobol *found;
    GB_TRY(gb_sobol_create(record->arena, trials->result_width * keys, &found, error));
    record->sobol = found;
    found->samples = (double)asked->samples;
    found->key_count = keys;
    GB_NEW(record->arena, found->key_low, keys, error);
    GB_NEW(record->arena, found->key_high, keys, error);
    for (size_t key = 0; key < keys; key++) {
        found->key_low[key] = question->keys[key].low;
        found->key_high[key] = question->keys[key].high;
    }
    for (size_t result = 0, place = 0; result < asked->result_count; result++)
        for (size_t set = 0; set < asked->sets; set++)
            for (size_t bid = 0; bid < bids_of(asked, result); bid++)
                GB_TRY(label_rows(question, result, set, bid, place++, found, error));
    const size_t places = gb_size_min(gb_pieces(trials->result_width, gb_summons_errand_ranks()),
                                      gb_pieces(MOST_ERRAND_NUMBERS, trials->count));
    analysis work = {trials, {asked->seed, asked->samples, keys, places}, found};
    return gb_errands_run(
        &(gb_errands){&work, gb_pieces(trials->result_width, places), pose, analyse, take, NULL}, error);
}

static void describe(const gb_question *question, gb_text *text) {
    const sensitivity *asked = question->details;
    gb_text_add(text, "Sensitivity: %zu samples of %zu key%s make %zu trials, whose results take %.0f MB.\n",
                asked->samples, question->key_count, question->key_count == 1 ? "" : "s",
                question->expected_trials,
                ceil((double)(question->expected_trials * question->result_width * sizeof(double)) / 1e6));
}

const gb_method gb_sensitivity_method = {"sensitivity", "sampling", read_section, prepare,
                                         propose,       observe,    answer,       describe};
