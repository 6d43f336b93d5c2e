# From files to the table: a power curve, a wind history, a mast's gusts and grid frequency.
# These files are synthetic (data/make_own_data.py). Put your own in their place, and see with
# `gustbid check` how each was read.
description: How do bids made from a wind history fare against recorded gusts and grid frequency?
turbine:
  curve: {file: data/synthetic_curve.csv}
  hub_height_m: 110
market:
  currency: EUR
  energy_price: 33
  surplus_price: 30
  deficit_price: 40
  reserve_price: 36
  activation_price: 40
  activation_penalty: 60
forecast:
  arma:                       # fitted to the hourly means; bids are for 24 hours after their end
    file: data/synthetic_hourly_wind.csv
    height_m: 40
bidding:
  risk_limits: [0, 0.1, 0.2, 0.3, 0.4]
wind:
  file: data/synthetic_mast.csv.gz
  deviations_about: forecast  # each recorded hour's gusts, about a mean drawn from the forecast
  classes: [1]                # two wind sets: a standard deviation below 1 m/s, and above
frequency:
  file: data/synthetic_frequency.csv.gz
