/* The keys under `battery`. */
#include "input/schema.h"

const gb_key gb_battery_keys[] = {
    {"battery", GB_KEY_MAPPING, .one_of = "power_kw hours", .help = "Storage at the wind farm. Optional."},
    {"battery.capacity_kwh", GB_KEY_NUMBER, .range = "[0, 1e9]", .required = true, .unit = "kWh",
     .help = "Usable capacity; 0 is no battery."},
    {"battery.power_kw", GB_KEY_NUMBER, .range = "(0, 1e9]", .otherwise = "no limit", .unit = "kW",
     .help = "Limits charging and discharging."},
    {"battery.hours", GB_KEY_NUMBER, .range = "(0, 10000]", .unit = "h",
     .help =
         "Sets the power limit to the capacity over this time, so that it follows a sweep of the capacity."},
    {"battery.charge_efficiency", GB_KEY_NUMBER, .range = "(0, 1]", .fallback = "0.95",
     .help = "The share of the energy taken in that is stored."},
    {"battery.discharge_efficiency", GB_KEY_NUMBER, .range = "(0, 1]", .fallback = "0.95",
     .help = "The share of the stored energy that comes out."},
    {"battery.initial_share", GB_KEY_NUMBER, .range = "[0, 1]", .fallback = "0.5",
     .help = "The charge at the start of the first period, as a share of the capacity. It carries on through "
             "a day."},
    {"battery.cost_per_kwh_year", GB_KEY_NUMBER, .range = "[0, 1e9]", .otherwise = "0",
     .unit = "currency/kWh/year",
     .help = "The yearly cost of the capacity: its annuity and upkeep, not its price. Either cost adds the "
             "columns `battery_cost` and `net_revenue`."},
    {"battery.cost_per_kw_year", GB_KEY_NUMBER, .range = "[0, 1e9]", .otherwise = "0",
     .unit = "currency/kW/year", .help = "The same for the power. A battery of no capacity costs nothing."},
    {0},
};
