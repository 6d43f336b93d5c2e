# Which of six prices decide the producer's revenue, its bid, and how often that bid fails?
# All are varied at once around those of the base study. sobol.csv ranks them.
description: Which prices decide the producer's revenue, and how often its reserve fails?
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
sensitivity:
  samples: 1024
  keys:  # each is uniform in its range
    market.energy_price: [30, 36]
    market.deficit_price: [36, 44]
    market.reserve_price: [30, 42]
    market.shortfall_penalty: [42, 80]
    market.activation_price: [20, 90]
    market.activation_penalty: [30, 90]
