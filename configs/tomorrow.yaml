# What to bid tomorrow: 96 quarter-hours of energy and downward reserve, at prices not yet known.
# The files are synthetic (data/make_tomorrow.py). `gustbid bid` prints the schedule, and
# `gustbid run` adds the day's revenue at risk.
description: What should we bid tomorrow, and what will it earn?
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine: {rated_mw: 5, count: 20, min_power_mw: 0.25, gust_correlation: 0.3}
market:
  day: 2025-09-17
  timezone: Europe/Copenhagen
  period_min: 15
  currency: EUR
  product: capacity_down  # hourly blocks of whole MW
  price_history_days: 60  # the file ends before the delivery day
  energy_price: {file: data/synthetic_price_history.csv.gz, column: spot}
  imbalance_price: {file: data/synthetic_price_history.csv.gz, column: imbalance}
  reserve_price: {file: data/synthetic_price_history.csv.gz, column: reserve_down}
forecast:
  file: data/synthetic_quantiles.csv
bidding:
  model: multi_resolution
  in_sample_signals: 512
  availability: 0.9
  energy_band: [0.25, 0.75]  # schedule what is expected, whichever way the spread leans
wind:
  signals: 1920
  turbulence: [0.1]
frequency:
  realisations: 1  # this product is not called by the frequency
