version: 1
name: Every field
mission: 2 years
max_unreliability: 0.2
budgets: {mass: 60}
modules:
  - {name: plain, reliability: 98%, units: {min: 1, max: 3}, uses: {mass: 1.3}, score: [2, 3]}
  - {name: warm, mtbf: 30 years, scheme: warm, dormant_ratio: 0.1, units: {max: 3}, uses: {mass: 2.1}}
  - {name: repaired, failure_rate: 20 FPMH, units: 2, coverage: 0.99, uncovered: latent, repair_rate: 2/h, uses: {mass: 1}}
  - {name: switched, failure_rate: 3000 FIT, scheme: cold, switch: 0.99, units: 2, uses: {mass: 1/3}}
  - {name: voted, unreliability: 0.02, required: 2, units: 3, voter: 0.999, uses: {mass: 1}}
  - {name: shared, failure_rate: 0.02/year, common_cause: 0.05, duty_cycle: 0.5, units: 2, uses: {mass: 1}}
  - {name: worn, weibull: {shape: 2, scale: 12 years}, units: {max: 3}, uses: {mass: 3.7}}
  - {name: staged, erlang: {shape: 2, rate: 9 FPMH}, units: 2, uses: {mass: 1}}
  - {name: grouped, reliability: 0.99, required: 4, units: 6, groups: 2, uses: {mass: 1}, uses_per_active: {mass: 0.5}, uses_per_crosspoint: {mass: 0.1}}
  - {name: ring, reliability: 0.99, required: 3, reach: [[1, 2], [2, 3]], uses: {mass: 1}}
  - name: mixed
    mixing: true
    units: {max: 3}
    options:
      - {name: light, reliability: 0.9, uses: {mass: 1.1}}
      - {name: heavy, reliability: 0.97, uses: {mass: 2.9}}
