# Two whole strings: one fault on each side ends the mission. Compare cross-strapped.yaml.
name: Two strings
mission: 10 years
minimize: mass
target: 0.96
modules:
  - {name: receiver A, failure_rate: 1200 FIT, uses: {mass: 1.8}}
  - {name: computer A, failure_rate: 1500 FIT, uses: {mass: 3.5}}
  - {name: amplifier A, failure_rate: 900 FIT, uses: {mass: 2.4}}
  - {name: receiver B, failure_rate: 1200 FIT, uses: {mass: 1.8}}
  - {name: computer B, failure_rate: 1500 FIT, uses: {mass: 3.5}}
  - {name: amplifier B, failure_rate: 900 FIT, uses: {mass: 2.4}}
structure:
  parallel:
    - series: [receiver A, computer A, amplifier A]
    - series: [receiver B, computer B, amplifier B]
