# checkpoint_v3.bin is this study, stopped part of the way through its second batch of cases.
seed: 5
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market:
  period_min: 15
  reserve_step_s: 60
  energy_price: [33, 35]
  surplus_price: 30
  deficit_price: 40
  reserve_price: 38
  activation_price: 40
  activation_penalty: 60
forecast: {power_mw: [1.2, 2.0, 3.1]}
bidding: {risk_limits: [0, 0.4]}
wind: {signals: 40, mean_speed: 9, turbulence: [0.3]}
frequency: {realisations: 3}
sweep:
  wind.mean_speed: [9, 10]
  market.reserve_price: [38, 40]
