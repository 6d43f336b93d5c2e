# Which shortfall penalty buys which reliability? 100 pairs of reserve price and penalty.
# sensitivity.csv gives the risk that the base study's producer chooses, and what each limit costs it.
description: Which reserve price and shortfall penalty buy which reliability?
seed: 1
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market:
  currency: EUR
  energy_price: 33
  surplus_price: 30
  deficit_price: 40
  reserve_price: 36
  shortfall_penalty: 36
  activation_price: 40
  activation_penalty: 60
forecast:
  power_mw: [0.121, 0.325, 0.747, 1.107, 1.214, 1.393, 1.586, 1.769, 2.02, 2.375,
             2.607, 2.637, 3.057, 3.48, 3.811, 4.783, 4.833, 5.05, 5.08, 5.3]
  probability: [0.037, 0.062, 0.098, 0.018, 0.083, 0.045, 0.05, 0.051, 0.085, 0.066,
                0.05, 0.052, 0.049, 0.044, 0.023, 0.023, 0.049, 0.049, 0.033, 0.033]
  activation: 0.0305
bidding:
  risk_limits: [0.1, 1]
wind:
  signals: 4096
  mean_speed: 9
  mean_power_mw: 2.303
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 2048
  std_mhz: 25
sweep:
  market.reserve_price: {from: 33, to: 42, step: 1}
  market.shortfall_penalty: {from: 32, to: 68, step: 4}
