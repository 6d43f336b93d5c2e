#include "output/record/reliance.h"

#include "output/market_caveats.h"
#include "settle/foresight.h"

/* One rank settles these, while the others wait. */
enum { MOST_ESTIMATES = 32 };

gb_status gb_record_add_market_caveats(const gb_plan *plan, gb_record *record, gb_error *error) {
    for (size_t c = 0, estimates = 0; c < record->case_count; c++) {
        gb_record_case *of = &record->cases[c];
        const gb_case *study_case = &plan->cases[c].study_case;
        const size_t limit = gb_record_focus(of, false);
        double market_share = NAN;
        for (size_t set = 0; set < of->sets; set++)
            market_share = fmax(market_share, gb_record_whole_front(of, GB_COL_MARKET_SHARE, set)[limit]);
        gb_foresight foresight = {0};
        if (gb_foresight_matters(study_case) && estimates++ < MOST_ESTIMATES)
            GB_TRY(gb_foresight_estimate(study_case, (of->sets - 1) / 2, limit, &foresight, error));
        gb_text text = {.arena = record->arena};
        gb_text_add(&text, "%s", of->caveats);
        gb_market_caveats((gb_market_reliance){market_share, foresight.gain, foresight.total}, &text);
        GB_TRY(gb_text_status(&text, error));
        of->caveats = gb_text_string(&text);
    }
    return GB_OK;
}
