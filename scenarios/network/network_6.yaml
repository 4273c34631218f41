# Power and data network, configuration 6 (Mooren 2018, table 22).
format: 1
name: Supply network 6
horizon: 20000
parameters:
  failure_worst: {value: 1e-4, range: [1e-5, 1e-3]}
  failure_best: 1e-5
  repair_worst: {value: 1e-3, range: [1e-4, 1e-2]}
  repair_best: 1e-2
network:
  edges: network_edges.csv
  where: {configuration: 6}
  focus:
    score: neighbour_degree
    failure: {worst: $failure_worst, best: $failure_best}
    repair: {worst: $repair_worst, best: $repair_best}
measures:
  - {measure: steady_availability, of: wps1, printed: {value: 98.66 %, source: Mooren table 22}}
  - {measure: steady_availability, of: wps2, printed: {value: 98.66 %, source: Mooren table 22}}
  - {measure: steady_availability, of: eng1, printed: {value: 90.91 %, source: Mooren table 22}}
  - {measure: steady_availability, of: eng2, printed: {value: 90.91 %, source: Mooren table 22}}
  - {measure: steady_availability, of: swb1, printed: {value: 99.07 %, source: Mooren table 22}}
  - {measure: steady_availability, of: rds1, printed: {value: 98.66 %, source: Mooren table 22}}
  - {measure: steady_availability, of: rds2, printed: {value: 98.66 %, source: Mooren table 22}}
