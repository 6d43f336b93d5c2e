# How many kWh of battery buy a given availability?
# The base study's bids for three risk limits, with a battery that covers their shortfalls.
description: How large a battery keeps the promised availability?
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
  risk_limits: [0.05, 0.1, 0.2]
wind:
  signals: 4096
  mean_speed: 9
  mean_power_mw: 2.303
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 2048
  std_mhz: 25
battery:
  capacity_kwh: 0
  power_kw: 1500
sweep:
  battery.capacity_kwh: [0, 2, 5, 10, 15, 20, 30, 50]
