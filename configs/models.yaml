# The bidding models side by side on the same signals: which of them keeps its promised risk?
# The setting of Table 5.3 in Hosseini's thesis, with synthetic signals. The forecast is uncertain too.
description: Which bidding model keeps the risk that it promises?
seed: 1
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}
market:
  currency: EUR
  energy_price: 33
  surplus_price: 31
  deficit_price: 36
  reserve_price: 35
  shortfall_penalty: 40
forecast:
  speed: {mean: 9, std: 1.5}  # of the hour's mean, in m/s
  histogram:                  # for `distribution` alone: the power that this forecast gives at 30% turbulence
    edges_mw: [0, 0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5.3, 5.3]
    probability: [0.016, 0.038, 0.067, 0.069, 0.067, 0.122, 0.103, 0.156, 0.106, 0.09, 0.166]
bidding:
  risk_limits: [0, 0.1, 0.2, 0.3, 0.4]
wind:
  signals: 262144             # enough to measure a risk to about 0.002
  mean_speed: forecast
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 16            # few are needed: activation is not priced here
sweep:
  bidding.model: [chance_constrained, conservative, multi_resolution, distribution]
