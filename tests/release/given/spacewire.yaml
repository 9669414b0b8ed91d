# Guan et al., "Optimization of redundant analysis and design for SpaceWire".
# Area is in CLBs of an XC3S250E FPGA; reliabilities are for three years in orbit.
# The scores are the paper's expert ratings, which only `allocator apportion` reads.
name: SpaceWire node
minimize: area
target: 0.95
budgets: {area: 612}
modules:
  - {name: control, reliability: 0.9806, uses: {area: 12}, score: 60}
  - {name: sending, reliability: 0.9678, uses: {area: 20}, score: 100}
  - {name: receiver, reliability: 0.9491, uses: {area: 32}, score: 100}
  - {name: recovery, reliability: 0.9806, uses: {area: 12}, score: 120}
  - {name: faulting, reliability: 0.9967, uses: {area: 2}, score: 60}
  - {name: timing, reliability: 0.9919, uses: {area: 5}, score: 125}
  - {name: credibility, reliability: 0.9967, uses: {area: 2}, score: 80}
  - {name: baud rate selection, reliability: 0.9967, uses: {area: 2}, score: 48}
