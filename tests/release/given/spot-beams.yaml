# Acampora, "Reliability considerations for multiple-spot-beam communication satellites".
# Weight is in transponders: a third of one is its amplifier, and only that is spared.
name: Spot-beam satellite
mission: 7 years
maximize: capacity
target: 0.99
budgets: {weight: 11}
modules:
  - name: amplifiers
    failure_rate: 3000 FIT
    scheme: cold
    required: {max: 11}
    uses: {weight: 1/3}
    uses_per_active: {weight: 2/3}
    uses_per_crosspoint: {weight: 1/90}
