!wind.file=~/*.csv
!bidding.risk_limits.step=0.5
!sweep.seed=[1, 2]
!name=null
name: "a\tb"
wind: {signals: 1_000, turbulence: [0.1, 0.3]}
bidding: {risk_limits: {from: 0, to: 1, step: 0.05}}
