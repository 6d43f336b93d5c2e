# `gustbid bid` was stopped in the second pass over the signals of the second case.
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market: {energy_price: 33, surplus_price: 30, deficit_price: 40, reserve_price: 36}
forecast:
  speed: {mean: 9, std: 0.5}
bidding:
  model: multi_resolution
  in_sample_signals: 16
  risk_limits: [0.001, 0.01]
  risk_measure: periods
  calibration_signals: 11700
wind: {turbulence: 0.1}
sweep:
  bidding.certify: [0.9, 0.99]
