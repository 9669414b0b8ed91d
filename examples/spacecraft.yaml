# Eleven functions, each with an A side on bus A and a B side on bus B. The rates are made up.
name: Spacecraft with two buses
mission: 7 years
minimize: mass
target: 0.97
resource_units: {mass: kg}
defaults: {scheme: cold}
modules:
  - {name: solar array drive, failure_rate: 150 FIT, uses: {mass: 3.6}}
  - {name: battery, failure_rate: 220 FIT, uses: {mass: 9.5}}
  - {name: charge regulator, failure_rate: 400 FIT, uses: {mass: 2.2}}
  - {name: antenna, failure_rate: 30 FIT, uses: {mass: 1.5}}
  - {name: bus A, failure_rate: 600 FIT, uses: {mass: 2.4}}
  - {name: bus B, failure_rate: 600 FIT, uses: {mass: 2.4}}
  - {name: computer A, failure_rate: 900 FIT, uses: {mass: 3.2}}
  - {name: memory A, failure_rate: 1100 FIT, uses: {mass: 1.4}}
  - {name: receiver A, failure_rate: 700 FIT, uses: {mass: 1.3}}
  - {name: decoder A, failure_rate: 250 FIT, uses: {mass: 0.5}}
  - {name: transmitter A, failure_rate: 1000 FIT, uses: {mass: 2.1}}
  - {name: amplifier A, failure_rate: 1400 FIT, uses: {mass: 1.9}}
  - {name: star tracker A, failure_rate: 1600 FIT, uses: {mass: 2.6}}
  - {name: tracker electronics A, failure_rate: 500 FIT, uses: {mass: 1.1}}
  - {name: gyro A, failure_rate: 2200 FIT, uses: {mass: 1.7}}
  - {name: gyro electronics A, failure_rate: 450 FIT, uses: {mass: 0.8}}
  - {name: wheel driver A, failure_rate: 600 FIT, uses: {mass: 1.2}}
  - {name: wheel A, failure_rate: 1800 FIT, uses: {mass: 4.5}}
  - {name: magnetometer A, failure_rate: 200 FIT, uses: {mass: 0.3}}
  - {name: torquer driver A, failure_rate: 300 FIT, uses: {mass: 0.6}}
  - {name: valve driver A, failure_rate: 350 FIT, uses: {mass: 0.9}}
  - {name: thruster branch A, failure_rate: 800 FIT, uses: {mass: 2.8}}
  - {name: heater switch A, failure_rate: 280 FIT, uses: {mass: 0.4}}
  - {name: thermostat A, failure_rate: 420 FIT, uses: {mass: 0.2}}
  - {name: GNSS antenna A, failure_rate: 90 FIT, uses: {mass: 0.3}}
  - {name: GNSS receiver A, failure_rate: 1300 FIT, uses: {mass: 1.0}}
  - {name: payload controller A, failure_rate: 1200 FIT, uses: {mass: 2.3}}
  - {name: payload recorder A, failure_rate: 1500 FIT, uses: {mass: 3.0}}
  - {name: computer B, failure_rate: 900 FIT, uses: {mass: 3.2}}
  - {name: memory B, failure_rate: 1100 FIT, uses: {mass: 1.4}}
  - {name: receiver B, failure_rate: 700 FIT, uses: {mass: 1.3}}
  - {name: decoder B, failure_rate: 250 FIT, uses: {mass: 0.5}}
  - {name: transmitter B, failure_rate: 1000 FIT, uses: {mass: 2.1}}
  - {name: amplifier B, failure_rate: 1400 FIT, uses: {mass: 1.9}}
  - {name: star tracker B, failure_rate: 1600 FIT, uses: {mass: 2.6}}
  - {name: tracker electronics B, failure_rate: 500 FIT, uses: {mass: 1.1}}
  - {name: gyro B, failure_rate: 2200 FIT, uses: {mass: 1.7}}
  - {name: gyro electronics B, failure_rate: 450 FIT, uses: {mass: 0.8}}
  - {name: wheel driver B, failure_rate: 600 FIT, uses: {mass: 1.2}}
  - {name: wheel B, failure_rate: 1800 FIT, uses: {mass: 4.5}}
  - {name: magnetometer B, failure_rate: 200 FIT, uses: {mass: 0.3}}
  - {name: torquer driver B, failure_rate: 300 FIT, uses: {mass: 0.6}}
  - {name: valve driver B, failure_rate: 350 FIT, uses: {mass: 0.9}}
  - {name: thruster branch B, failure_rate: 800 FIT, uses: {mass: 2.8}}
  - {name: heater switch B, failure_rate: 280 FIT, uses: {mass: 0.4}}
  - {name: thermostat B, failure_rate: 420 FIT, uses: {mass: 0.2}}
  - {name: GNSS antenna B, failure_rate: 90 FIT, uses: {mass: 0.3}}
  - {name: GNSS receiver B, failure_rate: 1300 FIT, uses: {mass: 1.0}}
  - {name: payload controller B, failure_rate: 1200 FIT, uses: {mass: 2.3}}
  - {name: payload recorder B, failure_rate: 1500 FIT, uses: {mass: 3.0}}
structure:
  series:
    - parallel:
        - series: [bus A, computer A, memory A]
        - series: [bus B, computer B, memory B]
    - parallel:
        - series: [bus A, receiver A, decoder A]
        - series: [bus B, receiver B, decoder B]
    - parallel:
        - series: [bus A, transmitter A, amplifier A]
        - series: [bus B, transmitter B, amplifier B]
    - parallel:
        - series: [bus A, star tracker A, tracker electronics A]
        - series: [bus B, star tracker B, tracker electronics B]
    - parallel:
        - series: [bus A, gyro A, gyro electronics A]
        - series: [bus B, gyro B, gyro electronics B]
    - parallel:
        - series: [bus A, wheel driver A, wheel A]
        - series: [bus B, wheel driver B, wheel B]
    - parallel:
        - series: [bus A, magnetometer A, torquer driver A]
        - series: [bus B, magnetometer B, torquer driver B]
    - parallel:
        - series: [bus A, valve driver A, thruster branch A]
        - series: [bus B, valve driver B, thruster branch B]
    - parallel:
        - series: [bus A, heater switch A, thermostat A]
        - series: [bus B, heater switch B, thermostat B]
    - parallel:
        - series: [bus A, GNSS antenna A, GNSS receiver A]
        - series: [bus B, GNSS antenna B, GNSS receiver B]
    - parallel:
        - series: [bus A, payload controller A, payload recorder A]
        - series: [bus B, payload controller B, payload recorder B]
