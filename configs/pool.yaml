# Backtest: how much more reserve can four farms sell together than apart? (synthetic history)
# Run it with `gustbid backtest`, or decide one day with `gustbid bid --day 2021-03-10`.
description: How much more reserve can four farms sell as one pool than each on its own?
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine: {rated_mw: 4, count: 5, rotor_diameter_m: 130, spacing_m: 700}  # each plant's defaults
wind: {generator: site, turbulence: [0.12], signals: 16}
plants:
  - name: north
    production: {file: data/synthetic_pool.csv.gz, column: north_mw}
    point_forecast: {file: data/synthetic_pool.csv.gz, column: north_forecast_mw}
  - name: coast
    turbine: {count: 12}
    wind: {turbulence: [0.08]}
    production: {file: data/synthetic_pool.csv.gz, column: coast_mw}
    point_forecast: {file: data/synthetic_pool.csv.gz, column: coast_forecast_mw}
  - name: hill
    turbine: {count: 3}
    wind: {turbulence: [0.16]}
    production: {file: data/synthetic_pool.csv.gz, column: hill_mw}
    point_forecast: {file: data/synthetic_pool.csv.gz, column: hill_forecast_mw}
  - name: plain
    production: {file: data/synthetic_pool.csv.gz, column: plain_mw}
    point_forecast: {file: data/synthetic_pool.csv.gz, column: plain_forecast_mw}
market:
  currency: EUR
  product: capacity_down
  reserve_step_s: 60
  energy_price: {file: data/synthetic_history.csv.gz, column: energy_price}
  surplus_price: {file: data/synthetic_history.csv.gz, column: surplus_price}
  deficit_price: {file: data/synthetic_history.csv.gz, column: deficit_price}
  reserve_price: {file: data/synthetic_history.csv.gz, column: reserve_price}
  shortfall_penalty: {file: data/synthetic_history.csv.gz, column: shortfall_penalty}
bidding:
  model: multi_resolution
  in_sample_signals: 256
  risk_limits: [0.05, 0.1]
  energy_band: [0.25, 0.75]
backtest:
  strategies: [optimised]
  start: 2021-02-15
