# Guan et al., "Optimization of redundant analysis and design for SpaceWire".
# Area is in CLBs of an XC3S250E FPGA; reliabilities are for three years in orbit.
name: SpaceWire node
minimize: area
target: 0.95
budgets: {area: 612}
modules:
  - {name: control, reliability: 0.9806, uses: {area: 12}}
  - {name: sending, reliability: 0.9678, uses: {area: 20}}
  - {name: receiver, reliability: 0.9491, uses: {area: 32}}
  - {name: recovery, reliability: 0.9806, uses: {area: 12}}
  - {name: faulting, reliability: 0.9967, uses: {area: 2}}
  - {name: timing, reliability: 0.9919, uses: {area: 5}}
  - {name: credibility, reliability: 0.9967, uses: {area: 2}}
  - {name: baud rate selection, reliability: 0.9967, uses: {area: 2}}
