# Spares for two years without resupply, from the fleet's service records.
name: Spares kit
mission: 2 years
target: 0.95
minimize: mass
resource_units: {mass: kg}
defaults: {scheme: cold}
modules:
  - {name: pump, observed: {failures: 1, time: 40000 h}, required: 2, uses_per_spare: {mass: 9}}
  - {name: fan, observed: {failures: 7, time: 300000 h}, required: 4, uses_per_spare: {mass: 2.5}}
  - {name: sensor, observed: {failures: 0, time: 60000 h}, required: 3, uses_per_spare: {mass: 0.3}}
