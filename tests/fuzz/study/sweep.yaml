turbine: {rated_mw: 5.3}
market: &m {energy_price: [1, 2], reserve_price: {file: "a b.csv", where: {area: [DK1, 2]}}, curtail: yes}
forecast:
  speed: {mean: 9, std: 1.5}
bidding:
  bids:
    - &b {energy_mw: 1, reserve_mw: 1.5}
    - {<<: *b, energy_mw: 2}
sweep:
  market: {energy_price: {from: 0, to: 1, step: 0.5}}
  wind.file: [null, x.csv]
  bidding.bids[0].energy_mw: 3
