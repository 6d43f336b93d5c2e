# Backtest: what weather classes and a battery are worth at fixed prices (synthetic history)
# Run it with `gustbid backtest`. Strategies, prices and battery are those of Giannitrapani et al.
description: What are weather classes and a battery worth at fixed prices?
turbine: {rated_mw: 20}
market: {currency: EUR, energy_price: 72, surplus_price: 0, deficit_price: 88}
battery:
  capacity_kwh: 0
  hours: 4
  charge_efficiency: 0.85
  discharge_efficiency: 0.85
  initial_share: 0
backtest:
  production: {file: data/synthetic_history.csv.gz, column: production_mw}
  speed_forecast: {file: data/synthetic_history.csv.gz, column: speed_forecast}
  start: 2021-03-22
  strategies: [empirical, weather_classes]
sweep:
  battery.capacity_kwh: [0, 1000, 2000, 5000, 10000]
