# Power and data network, configuration 2 (Mooren 2018, table 14).
format: 1
name: Supply network 2
horizon: 20000
parameters:
  failure_rate: {value: 1e-4, range: [1e-5, 1e-3]}
  repair_rate: {value: 1e-3, range: [1e-4, 1e-2]}
network:
  edges: network_edges.csv
  where: {configuration: 2}
  failure: {rate: $failure_rate}
  repair: {rate: $repair_rate}
measures:
  - {measure: steady_availability, of: wps1, printed: {value: 80.67 %, source: Mooren table 14}}
  - {measure: steady_availability, of: wps2, printed: {value: 73.95 %, source: Mooren table 14}}
  - {measure: steady_availability, of: eng1, printed: {value: 90.91 %, source: Mooren table 14}}
  - {measure: steady_availability, of: eng2, printed: {value: 90.91 %, source: Mooren table 14}}
  - {measure: steady_availability, of: swb1, printed: {value: 89.47 %, source: Mooren table 14}}
  - {measure: steady_availability, of: swb2, printed: {value: 89.47 %, source: Mooren table 14}}
  - {measure: steady_availability, of: rds1, printed: {value: 88.17 %, source: Mooren table 14}}
  - {measure: steady_availability, of: rds2, printed: {value: 88.17 %, source: Mooren table 14}}
