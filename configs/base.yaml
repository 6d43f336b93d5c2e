# One hour of a 5.3 MW turbine: how often does turbulence break a reserve bid's promised risk?
# The base case of Hosseini's thesis, chapter 4. Its twenty scenarios are reconstructed; the signals are
# synthetic.
description: How often does turbulence make one hour's reserve bid fail, against what the bid promised?
seed: 1
sampling: plain  # as in the thesis; `stratified` gives narrower intervals from as many signals
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}  # speeds in m/s
market:
  currency: EUR
  energy_price: 33        # per MWh
  surplus_price: 30
  deficit_price: 40
  reserve_price: 36       # per MW per hour
  shortfall_penalty: 36
  activation_price: 40    # per MWh
  activation_penalty: 60
forecast:
  # Scenarios of the hour's mean power. Simpler, for both lists: speed: {mean: 9, std: 1.5}
  power_mw: [0.121, 0.325, 0.747, 1.107, 1.214, 1.393, 1.586, 1.769, 2.02, 2.375,
             2.607, 2.637, 3.057, 3.48, 3.811, 4.783, 4.833, 5.05, 5.08, 5.3]
  probability: [0.037, 0.062, 0.098, 0.018, 0.083, 0.045, 0.05, 0.051, 0.085, 0.066,
                0.05, 0.052, 0.049, 0.044, 0.023, 0.023, 0.049, 0.049, 0.033, 0.033]
  activation: 0.0305      # the share of the reserve that the bidder expects to be called
bidding:
  risk_limits: {from: 0, to: 1, step: 0.05}
wind:
  signals: 4096
  mean_speed: 9           # or `forecast`, to count the forecast's error too
  mean_power_mw: 2.303    # shifts each level's speed to this power; delete it for another turbine or speed
  turbulence: [0.1, 0.3, 0.5]
frequency:
  realisations: 2048
  std_mhz: 25
