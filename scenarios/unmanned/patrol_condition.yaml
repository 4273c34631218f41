# Patrol vessel, unmanned, maintained on condition (data of van Zuijlen 2021; illustrative inspections).
format: 1
name: Patrol vessel, on condition
horizon: 750 d
parameters:
  shape: {value: 3, range: [1, 10]}
  random_fraction: {value: 0.71, range: [0, 1]}
  leg: 50 d
  warning: {value: 50 d, range: [10 d, 50 d]}
  chance: {value: 0.7, range: [0, 1]}
voyage:
  phases: [{name: sea, duration: $leg, repairs: false}, {name: port, duration: 0, port: true}]
  maintenance: when_due
fmea:
  table: opv_fmea.csv
  wear: {shape: $shape, random_fraction: $random_fraction, convention: hazard_times_age}
  halve_intervals: {until: 85 %, shape: 3, random_fraction: 0.71}
  systems:
    mde: {from: MDE*, copies: 2}
    pem: {from: Electrical Propulsion System, copies: 2}
    dg: {from: [Generator, DG*], copies: 4}
  parts:
    "*": {inspection: {every: $leg, warning: $warning, chance: $chance}}
    "*filter": {duty: 0.5}
functions:
  generators: {at_least: 2, of: [dg1, dg2, dg3, dg4]}
  electric_drive: {all: [pem1, pem2, generators]}
  mobility: {any: [mde1, mde2, electric_drive]}
measures:
  - {measure: [lowest_availability, mean_availability], of: mobility}
