# The bidding models side by side on the same signals: which of them keeps its promised risk?
# The setting of Table 5.3 in Hosseini's thesis, with synthetic signals. The forecast is uncertain too.
seed: 1
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market:
  energy_price: 33
  surplus_price: 31
  deficit_price: 36
  reserve_price: 35
  shortfall_penalty: 40
forecast:
  speed: {mean: 9, std: 1.5}  # of the hour's mean, in m/s
bidding:
  risk_limits: [0, 0.1, 0.2, 0.3, 0.4]
wind:
  signals: 262144             # enough to measure a risk to about 0.002
  mean_speed: forecast
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 16            # few are needed: activation is not priced here
sweep:
  bidding.model: [chance_constrained, conservative, multi_resolution]
