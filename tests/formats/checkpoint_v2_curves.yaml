# checkpoint_v2_curves.bin is this study, stopped part of the way through its day.
turbine: {rated_mw: 20}
market:
  energy_price: {file: synthetic_days.csv, column: energy_price}
  imbalance_price: {file: synthetic_days.csv, column: imbalance_price}
  reserve_price: {file: synthetic_days.csv, column: reserve_price}
backtest:
  strategies: [energy_reserve_curves]
  production: {file: synthetic_days.csv, column: production_mw}
  start: 2021-01-06
  curves: {betas: [0.5], history_days: 3, draws: 20, scenarios: 2, fresh_draws: 20}
