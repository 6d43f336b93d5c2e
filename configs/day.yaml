# A whole delivery day, with prices from files and reserve sold in four-hour blocks.
# Prices and forecast are synthetic. The clocks go back on this date, so it has 25 hours.
description: How does a whole day fare when reserve is sold in four-hour blocks?
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market:
  currency: EUR
  day: 2025-10-26
  timezone: Europe/Copenhagen
  energy_price: {file: data/synthetic_day_ahead_prices.csv, column: spot}  # negative at 13:00
  reserve_price: {file: data/synthetic_day_ahead_prices.csv, column: reserve}
  surplus_price: {file: data/synthetic_imbalance_prices.csv, column: surplus}  # each quarter-hour
  deficit_price: {file: data/synthetic_imbalance_prices.csv, column: deficit}
  shortfall_penalty: 60
  activation_price: 40
  activation_penalty: 60
  activation_curve: continental_fcr
  block_hours: 4
  min_bid_mw: 0.5
  bid_step_mw: 0.1
  curtail: true
forecast:
  speed:  # m/s, a mean for each hour
    mean: [10.5, 10.6, 10.8, 10.9, 11, 10.9, 10.7, 10.4, 10, 9.6, 9.2, 8.8, 8.5,
           8.3, 8.2, 8.3, 8.6, 9, 9.4, 9.8, 10.1, 10.3, 10.4, 10.4, 10.3]
    std: 1.2
bidding:
  prices:  # what it expects, since no imbalance price is known when the bids are due
    surplus_price: {spread: -3}
    deficit_price: {spread: 10}
  risk_limits: [0, 0.1, 0.2]
wind:
  signals: 1024
  turbulence: [0.1, 0.3]
frequency:
  realisations: 256
