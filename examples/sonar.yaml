# Zhang and Huang, "Reliability analysis of the wet-end in underwater guard system".
name: Sonar wet-end
mission: 1 year
minimize: boards
target: 0.95
defaults: {uses: {boards: 1}}
modules:
  - {name: power, failure_rate: 5.6878 FPMH}
  - {name: energy storage, failure_rate: 2.1565 FPMH, required: 80}
  - {name: signal process, failure_rate: 0.7023 FPMH, units: 1}
  - {name: power amplifier, failure_rate: 1.7789 FPMH, required: 50}
  - {name: receive, failure_rate: 0.3495 FPMH, units: 1}
  - {name: conditioning, failure_rate: 0.6610 FPMH, units: 1}
  - {name: transmit, failure_rate: 0.5641 FPMH, units: 1}
