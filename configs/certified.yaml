# A 90% availability rule: the best bids that keep it with 95% confidence, and what that guarantee costs.
# Bids are certified on calibration signals, then judged on fresh ones. All signals are synthetic.
description: Which bids keep a rule of 90% availability with 95% confidence, and what do they earn?
seed: 1
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market:
  currency: EUR
  energy_price: 33
  surplus_price: 30
  deficit_price: 40
  reserve_price: 36
  activation_price: 40
  activation_penalty: 60
forecast:
  speed: {mean: 9, std: 1.5}
bidding:
  model: multi_resolution
  risk_limits: [0.1]
  certify: 0.95
  risk_measure: steps         # `periods` counts every hour with any shortfall as failed
wind:
  signals: 65536
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 256
