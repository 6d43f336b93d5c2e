# Which reserve product suits this plant: each named product at the same made-up prices.
description: Which reserve product suits this plant best, if all pay the same made-up price?
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine: {rated_mw: 5, count: 10, min_power_mw: 0.25, gust_correlation: 0.3}
market:
  currency: EUR
  energy_price: 45
  surplus_price: {spread: -4}
  deficit_price: {spread: 6}
  reserve_price: 50
  shortfall_penalty: 100
forecast:
  speed: {mean: 9.5, std: 1}
bidding:
  model: multi_resolution
  availability: 0.9
wind:
  signals: 4096
  turbulence: [0.1]
frequency:
  realisations: 64
sweep:
  market.product: [continental_fcr, nordic_fcr_n, nordic_fcr_d_up, nordic_fcr_d_down, capacity_up, capacity_down]
