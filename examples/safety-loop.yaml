# The rates are of dangerous failures that only the yearly proof test finds.
name: High-pressure trip
measure: availability
max_unavailability: 1e-3
minimize: cost
modules:
  - {name: transmitter, failure_rate: 400 FIT, common_cause: 0.05, test_interval: 1 year, uses: {cost: 1800}}
  - {name: logic solver, failure_rate: 40 FIT, common_cause: 0.02, test_interval: 1 year, uses: {cost: 9000}}
  - name: shutdown valve
    failure_rate: 1500 FIT
    common_cause: 0.1
    options:
      - {name: tested yearly, test_interval: 1 year, uses: {cost: 6000}}
      - {name: tested twice a year, test_interval: 6 months, uses: {cost: 7500}}
