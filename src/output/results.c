#include "output/results.h"

#include "output/escape.h"
#include "output/incentive/record.h"
#include "output/record/plants.h"
#include "output/record/reliance.h"
#include "output/record/schedule.h"
#include "output/record/sold.h"
#include "output/record/tables.h"
#include "output/report/batteries.h"
#include "output/report/report.h"
#include "output/summary.h"
#include "output/view.h"
#include "plan/forecast/band.h"

const char *const gb_results_files[] = {"results.h5",
                                        "bids.csv",
                                        "schedule.csv",
                                        "risk_deviation.csv",
                                        "sensitivity.csv",
                                        "thresholds.csv",
                                        "sobol.csv",
                                        "plants.csv",
                                        "risk_deviation.md",
                                        "risk_deviation.tex",
                                        "report.html",
                                        "figures/promised-vs-realised.svg",
                                        "figures/outcomes.svg",
                                        "figures/bids.svg",
                                        "figures/revenue-by-market.svg",
                                        "figures/revenue-distribution.svg",
                                        "figures/activation.svg",
                                        "figures/sample-wind.svg",
                                        "figures/sample-frequency.svg",
                                        "figures/schedule.svg",
                                        "figures/sweep-bids.svg",
                                        "figures/sweep-free-risk.svg",
                                        "figures/sweep-risk.svg",
                                        "figures/sweep-revenue.svg",
                                        "figures/comparison.svg",
                                        "figures/search-scan.svg",
                                        "figures/search-boundary.svg",
                                        "figures/search-map.svg",
                                        "figures/sobol.svg",
                                        "figures/plants.svg",
                                        NULL};

gb_status gb_results_publish(const gb_record *record, gb_folder *folder, gb_printed *printed,
                             gb_error *error) {
    GB_TRY(gb_record_stage_tables(record, folder, error));
    GB_TRY(gb_schedule_stage(record, folder, error));
    GB_TRY(gb_incentive_stage_tables(record, folder, error));
    GB_TRY(gb_record_stage_plants(record, folder, error));
    gb_record shown;
    GB_TRY(gb_record_of_time_sold(record, &shown, error));
    const gb_report_subject subject = gb_report_headline(&shown, &printed->answer);
    const gb_plant_view plants = gb_record_plant_view(record);
    if (record->settled) {
        GB_TRY(gb_summary_stage_for_papers(&shown, folder, error));
        GB_TRY(gb_report_stage(&shown, &printed->answer, subject, folder, error));
    }
    if (record->thresholds || record->sobol)
        gb_report_incentive_terminal(&shown, &printed->terminal);
    else
        gb_summary_terminal(&shown, &printed->terminal);
    gb_sheet ranking;
    if (gb_report_ranking(&shown, &ranking)) {
        gb_text_add(&printed->terminal, "\n");
        gb_sheet_terminal(&ranking, &printed->terminal);
    }
    const gb_payback batteries = gb_report_batteries(&shown);
    gb_payback_show(&batteries, NULL, &printed->terminal);
    if (record->settled)
        gb_plants_terminal(&plants, &printed->terminal);
    const char *last_words = record->settled ? gb_view_caveats(record) : gb_text_string(&printed->answer);
    if (*last_words) {
        gb_text_add(&printed->terminal, "\n");
        gb_escape(&printed->terminal, GB_FOR_TERMINAL, last_words);
        gb_text_add(&printed->terminal, "\n");
    }
    return gb_text_status(&printed->answer, error);
}

gb_status gb_results_write(const gb_plan *plan, gb_record *record, gb_folder *folder, gb_printed *printed,
                           gb_error *error) {
    GB_TRY(gb_record_add_market_caveats(plan, record, error));
    if (record->settled) {
        GB_TRY(gb_record_sample_draw(record->arena, record->cases, &plan->cases->study_case, &record->sample,
                                     error));
        gb_planner first = plan->planner;
        first.study = gb_study_case(&first.study, 0);
        if (record->cases->periods > 1)
            GB_TRY(gb_plan_forecast_band(&first, &record->sample.forecast_mw, error));
        GB_TRY(gb_record_stage(record, folder, error));
    }
    return gb_results_publish(record, folder, printed, error);
}
