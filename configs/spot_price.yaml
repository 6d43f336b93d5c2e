# A quarter-hour's conservative bid across spot prices from 30 to 50.
# The second case of chapter 3 of Hosseini's thesis, with its prices. The thesis prints neither its forecast,
# its turbulence nor its power curve: those here are stand-ins, so compare shapes and not figures.
description: How does a quarter-hour's conservative bid fare at spot prices from 30 to 50 EUR/MWh?
seed: 1
turbine: {rated_mw: 5, cut_in: 3, rated_speed: 10.49, cut_out: 25}  # 0.80 MW at 5.7 m/s, as in the thesis
market:
  currency: EUR
  period_min: 15
  energy_price: 30
  surplus_price: 30
  deficit_price: 50
  reserve_price: 112      # 28 per MW for the quarter-hour
  activation_price: 50
  activation_penalty: 150
  capacity_rule: all_or_nothing
forecast:
  speed: {mean: 5.7, std: 0.6}
  scenarios: 20
  activation: 0.078
bidding:
  model: conservative
  risk_limits: [0]
wind:
  signals: 4096
  mean_speed: forecast
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 2048
  std_mhz: 25
sweep:
  market.energy_price: {from: 30, to: 50, step: 2}
