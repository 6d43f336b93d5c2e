# Backtest: which reserve product should the farm sell? Each goes with its own prices. (synthetic history)
# Run it with `gustbid backtest`. mFRR is called by price, and FCR-D by the frequency.
description: Which reserve product would have earned most this season?
turbine: {rated_mw: 20}
market:
  currency: EUR
  reserve_step_s: 300
  energy_price: {file: data/synthetic_history.csv.gz, column: energy_price}
  imbalance_price: {file: data/synthetic_balancing.csv.gz, column: imbalance_price}
  curtail: true
  price_delay_min: 30  # the plant curtails on the last price that is published
cases:
  fcr_d_down:
    market.product: nordic_fcr_d_down
    market.reserve_price: {file: data/synthetic_balancing.csv.gz, column: fcr_d_down_price}
    market.procured_mw: {file: data/synthetic_balancing.csv.gz, column: fcr_d_down_mw}
  mfrr_down:
    market.product: capacity_down
    market.reserve_price: {file: data/synthetic_balancing.csv.gz, column: mfrr_down_price}
    market.procured_mw: {file: data/synthetic_balancing.csv.gz, column: mfrr_down_mw}
    market.regulating_price: {file: data/synthetic_balancing.csv.gz, column: down_regulating_price}
  mfrr_up:
    market.product: capacity_up
    market.reserve_price: {file: data/synthetic_balancing.csv.gz, column: mfrr_up_price}
    market.procured_mw: {file: data/synthetic_balancing.csv.gz, column: mfrr_up_mw}
    market.regulating_price: {file: data/synthetic_balancing.csv.gz, column: up_regulating_price}
forecast: {draws: 40}
bidding: {risk_limits: [0.05], energy_band: [0.5, 0.5]}
wind: {turbulence: 0.05, signals: 16}
backtest:
  strategies: [optimised]
  production: {file: data/synthetic_history.csv.gz, column: production_mw}
  quantile_forecast: {file: data/synthetic_history.csv.gz, unit: MW}
  start: 2021-03-01
