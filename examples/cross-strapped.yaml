# The strings of two-strings.yaml, with a strap each side of the computers. A strap has a mass, and
# can fail; the strings still work straight through without it.
name: Two strings, cross-strapped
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
  - {name: strap 1, failure_rate: 50 FIT, units: 1, uses: {mass: 0.3}}
  - {name: strap 2, failure_rate: 50 FIT, units: 1, uses: {mass: 0.3}}
structure:
  junctions: [a1, a2, b1, b2]
  edges:
    - [source, a1, receiver A]
    - [a1, a2, computer A]
    - [a2, sink, amplifier A]
    - [source, b1, receiver B]
    - [b1, b2, computer B]
    - [b2, sink, amplifier B]
    - [a1, b1, strap 1]
    - [b1, a1, strap 1]
    - [a2, b2, strap 2]
    - [b2, a2, strap 2]
