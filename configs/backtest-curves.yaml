# Backtest: one day's risk-averse offer curves for energy and spinning reserve (synthetic history)
# Run it with `gustbid backtest`. The sizes are Stratman's: 5^5 scenarios, 24 hours, six values of beta.
description: What does a day of risk-averse offer curves earn, with and without spinning reserve?
turbine: {rated_mw: 20}
market:
  currency: USD
  energy_price: {file: data/synthetic_history.csv.gz, column: energy_price}
  imbalance_price: {file: data/synthetic_history.csv.gz, column: imbalance_price}
  reserve_price: {file: data/synthetic_history.csv.gz, column: reserve_price}
  shortfall_penalty: {file: data/synthetic_history.csv.gz, column: shortfall_penalty}
backtest:
  production: {file: data/synthetic_history.csv.gz, column: production_mw}
  start: 2021-03-01
  end: 2021-03-01
  strategies: [energy_curves, energy_reserve_curves]
  curves:
    betas: [0, 0.01, 0.1, 0.2, 0.5, 1]
    alpha: 0.95
    draws: 1000
    scenarios: 5
