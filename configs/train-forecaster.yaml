# Learn to forecast each hour's power histogram a day ahead, and judge it against simple rivals.
# The recording and the speed forecast are synthetic, and the training is short. For your own wind, name its
# file and delete synthetic_days and rounds.
description: Does a learned forecast of each hour's power beat simple rivals?
seed: 1
turbine: {rated_mw: 5.3, cut_in: 3, rated_speed: 12, cut_out: 25}  # add hub_height_m with wind.height_m
market:                   # the thesis's Table 5.1
  currency: EUR
  energy_price: 33
  surplus_price: 31
  deficit_price: 36
  reserve_price: 35
  shortfall_penalty: 40
# wind: {file: mast.csv, height_m: 10}
train:
  model: forecaster
  losses: [cross_entropy, wasserstein]  # the first becomes model.h5
  speed_error: 1          # m/s; with real forecasts, speed_forecast: {file: forecasts.csv} instead
  synthetic_days: 90
  rounds: 10
