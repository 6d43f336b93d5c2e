# checkpoint_v2_recorded.bin is this study, stopped in its second case, which is settled beside the first.
turbine: {rated_mw: 20}
market:
  {reserve_step_s: 3600, imbalance_min: 60, energy_price: 33, surplus_price: 30, deficit_price: 40,
   reserve_price: 38, activation_price: 40, activation_penalty: 60}
forecast: {power_mw: [4, 7, 11]}
bidding: {risk_limits: [0.4]}
wind: {power: {file: synthetic_days.csv, column: production_mw}}
frequency: {realisations: 3}
sweep:
  frequency.std_mhz: [20, 40]
