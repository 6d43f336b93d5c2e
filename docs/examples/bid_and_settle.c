/* Bids on three hourly scenarios, then settles the bids on synthetic gusts that the scenarios hide.
 * Build with: cc bid_and_settle.c $(pkg-config --cflags --libs gustbid) -lm */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <gustbid/gustbid.h>

enum { SCENARIOS = 3, LIMITS = 2, STEPS = 360, REALISATIONS = 2 };

static void check(gustbid_workspace *workspace, gustbid_status status) {
    if (status != GUSTBID_OK) {
        fprintf(stderr, "%s\n", gustbid_message(workspace));
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    gustbid_workspace *w = gustbid_create();
    check(w, gustbid_set_number(w, "turbine.rated_mw", 5.3));
    check(w, gustbid_set_number(w, "market.energy_price", 33));
    check(w, gustbid_set_number(w, "market.surplus_price", 30));
    check(w, gustbid_set_number(w, "market.deficit_price", 40));
    check(w, gustbid_set_number(w, "market.reserve_price", 36));

    const double scenario_mw[SCENARIOS] = {1.2, 2.0, 3.1}, limits[LIMITS] = {0, 0.4};
    double energy_mw[LIMITS], reserve_mw[LIMITS], risk[LIMITS];
    check(w, gustbid_bid(w, SCENARIOS, 1, scenario_mw, NULL, LIMITS, limits));
    check(w, gustbid_column(w, "energy_bid_mw", LIMITS, energy_mw));
    check(w, gustbid_column(w, "reserve_bid_mw", LIMITS, reserve_mw));
    check(w, gustbid_column(w, "risk", LIMITS, risk));

    static double power_mw[SCENARIOS * STEPS], deviation_hz[REALISATIONS * STEPS];
    for (int i = 0; i < SCENARIOS * STEPS; i++)
        power_mw[i] = scenario_mw[i / STEPS] * (1 + 0.5 * sin(0.3 * i));
    for (int i = 0; i < REALISATIONS * STEPS; i++)
        deviation_hz[i] = 0.03 * sin(0.02 * i);

    double unavailability[LIMITS], revenue[LIMITS];
    check(w, gustbid_settle(w, LIMITS, energy_mw, reserve_mw, STEPS, SCENARIOS, power_mw, REALISATIONS,
                            deviation_hz));
    check(w, gustbid_column(w, "unavailability", LIMITS, unavailability));
    check(w, gustbid_column(w, "actual_total", LIMITS, revenue));

    printf("energy_bid_mw,reserve_bid_mw,risk,unavailability,actual_total\n");
    for (int i = 0; i < LIMITS; i++)
        printf("%.3f,%.3f,%.3f,%.3f,%.2f\n", energy_mw[i], reserve_mw[i], risk[i], unavailability[i],
               revenue[i]);
    gustbid_free(w);
    return 0;
}
