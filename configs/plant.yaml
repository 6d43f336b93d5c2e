# A farm of twelve turbines, from its ten-minute records: which bids keep their promise at this site?
# The files are synthetic (data/make_plant.py). Put your own in their place; `gustbid check` prints the fit,
# and how well it predicts weeks that it has not seen.
description: Which bids keep their promise at this farm of twelve turbines?
sampling: stratified  # spreads the signals evenly, so each one tells more
turbine:
  rated_mw: 4.2
  rotor_diameter_m: 136
  curve: {file: data/synthetic_scada.csv.gz, speed_column: speed, std_column: speed_std}
  layout: {file: data/synthetic_layout.csv}
  availability: 0.98
market:
  currency: EUR
  energy_price: 33
  surplus_price: 30
  deficit_price: 40
  reserve_price: 60
  activation_price: 40
  activation_penalty: 60
  activation_curve: continental_fcr
forecast:
  speed: {mean: 9, std: 0.5}  # the hour's mean, shortly before it begins
  scenarios: 200
bidding:
  risk_limits: [0.01, 0.05, 0.1]
wind:
  site: {file: data/synthetic_scada.csv.gz, column: speed, std_column: speed_std}
frequency:
  grid: continental
sweep:
  bidding.model: [chance_constrained, multi_resolution]
