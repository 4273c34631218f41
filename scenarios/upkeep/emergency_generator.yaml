# An emergency generator that fails unseen, and is tested monthly (illustrative data).
format: 1
name: Emergency generator
notes: Illustrative data.
horizon: 5 y
parameters:
  test_interval: {value: 730, range: [48, 4380]}
components:
  generator:
    failure: {weibull: {shape: 2, scale: 10000}}
    repair: {mean: 48}
    repair_cost: 4000
    test: {every: $test_interval, cost: 150}
tasks:  # an hour without it is priced by the chance and the cost of a blackout in that hour
  emergency_power: {levels: [{when: generator, degree: 1}], cost_per_hour: 20}
measures:
  - {measure: [mean_unavailability, failures, upkeep], of: generator}
  - {measure: loss, of: emergency_power}
