# Cui, Chen and Wang: a hot or a cold pair for the controller of an optical terminal.
# The rate is the one that the paper states; its tables follow from 3.9e-4 per hour instead.
name: Optical terminal controller
mission: 10 years
modules:
  - name: controller
    failure_rate: 0.1573 FPMH
    units: 2
    coverage: 0.99
    repair_rate: 2/h
    options:
      - {name: hot pair, scheme: hot, uncovered: latent}
      - {name: cold pair, scheme: cold}
