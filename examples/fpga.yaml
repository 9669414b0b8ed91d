# Which instances of an FPGA to triplicate. The design and its upset rates are made up.
name: Payload controller FPGA
modules: fpga.rpt
depth: 2
mission: 1 year
target: 0.97
minimize: luts
budgets: {luts: 20800, ffs: 41600, brams: 50, dsps: 90}
defaults:
  failure_rate_per: {luts: 2 FIT, ffs: 0.1 FIT, brams: 25 FIT, dsps: 10 FIT}
  test_interval: 100 ms
  options:
    - {name: plain, units: 1}
    - {name: TMR, required: 2, units: 3, common_cause: 0.01, overhead: {luts: 3 * ffs / 4}}
overrides:
  "debug*": {rate_factor: 0.01}
