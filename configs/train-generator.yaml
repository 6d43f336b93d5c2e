# Learn fast wind deviations with an ACWGAN, and judge the bids made from them against two simple rivals.
# The recording is synthetic and the training short. For your own wind, name its file and delete
# synthetic_days, rounds and updates.
description: Do bids made from learned gusts keep their promise better than those from simple rivals?
seed: 1
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}  # add hub_height_m with wind.height_m
market:                   # the thesis's Table 5.1
  currency: EUR
  energy_price: 33
  surplus_price: 31
  deficit_price: 36
  reserve_price: 35
  shortfall_penalty: 40
wind:
  # file: mast.csv
  # height_m: 10
  classes: [0.5, 1, 1.5, 2]  # edges of the standard deviation within an hour, m/s
frequency:
  realisations: 64
train:
  model: generator
  variants: [acwgan]      # add cwgan and cgan to compare them
  synthetic_days: 90
  rounds: 8
  updates: 50
