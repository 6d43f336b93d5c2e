# Backtest: what point and quantile forecasts are worth under two-price settlement (synthetic history)
# Run it with `gustbid backtest`. The strategies are those of Mazzi and Pinson.
description: What are point and quantile forecasts worth when imbalances are settled at two prices?
turbine: {rated_mw: 20}
market:
  currency: EUR
  energy_price: {file: data/synthetic_history.csv.gz, column: energy_price}
  surplus_price: {file: data/synthetic_history.csv.gz, column: surplus_price}
  deficit_price: {file: data/synthetic_history.csv.gz, column: deficit_price}
backtest:
  production: {file: data/synthetic_history.csv.gz, column: production_mw}
  point_forecast: {file: data/synthetic_history.csv.gz, column: point_forecast_mw}
  quantile_forecast: {file: data/synthetic_history.csv.gz, unit: MW}
  start: 2021-02-01
  strategies: [capacity_factor, persistence, point_forecast, median, seasonal_quantile, moving_quantile]
