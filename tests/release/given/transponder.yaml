# Xiong, Zhao and Hu: five ways to back up a six-channel transponder.
name: Six-channel transponder
mission: 12 years
modules:
  - name: amplifiers
    failure_rate: 1250 FIT
    required: 6
    options:
      - {name: 6/8 cold, scheme: cold, units: 8}
      - {name: 3 x 2/3 cold, scheme: cold, units: 9, groups: 3}
      - {name: 6/9 voting, units: 9}
      - {name: hot ring, reach: &ring [[1, 2, 3], [1, 2, 3, 4, 5, 6], [4, 5, 6]]}
      - {name: cold ring, scheme: cold, reach: *ring}
