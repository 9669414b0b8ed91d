# A rack needs four 3 kW supplies. A failed one is swapped within a shift.
name: N+1 power
measure: availability
target: 0.99999
minimize: cost
modules:
  - {name: supply, mtbf: 20000 h, mttr: 8 h, crews: all, output: 3, demand: 12, uses: {cost: 900}}
  - {name: feed, mtbf: 5 years, mttr: 2 h, common_cause: 0.02, uses: {cost: 4000}}
