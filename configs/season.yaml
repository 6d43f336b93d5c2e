# Backtest: what would downward reserve have earned in a season, and was the 90% rule kept? (synthetic history)
# Run it with `gustbid backtest`. Each day is bid on what was known at noon the day before, and is
# settled every 10 seconds.
description: >-
  What would downward reserve have earned this season, and would it have kept the rule of 90% availability?
sampling: stratified  # so each bid needs an eighth of the signals
turbine: {rated_mw: 4, count: 5, rotor_diameter_m: 130, spacing_m: 700}
market:
  currency: EUR
  product: capacity_down
  energy_price: {file: data/synthetic_history.csv.gz, column: energy_price}
  imbalance_price: {file: data/synthetic_history.csv.gz, column: imbalance_price}
  reserve_price: {file: data/synthetic_history.csv.gz, column: reserve_price}
  shortfall_penalty: {file: data/synthetic_history.csv.gz, column: shortfall_penalty}
bidding:
  model: multi_resolution
  risk_limits: [0.05, 0.1, 0.15, 0.2, 0.25]
  energy_band: [0.25, 0.75]
wind:  # the plant's model fills in the hourly production
  generator: site
  turbulence: [0.12]
backtest:
  strategies: [point_forecast, optimised]
  production: {file: data/synthetic_history.csv.gz, column: production_mw}
  point_forecast: {file: data/synthetic_history.csv.gz, column: point_forecast_mw}
  quantile_forecast: {file: data/synthetic_history.csv.gz, unit: MW}
  start: 2021-01-15
