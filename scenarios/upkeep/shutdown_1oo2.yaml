# Two shutdown valves, of which one must close: staggered tests and a common cause (illustrative data).
format: 1
name: Shutdown, one out of two
notes: Illustrative data. The mean unavailability is the average probability of failure on demand.
horizon: 10 y
parameters:
  interval: {value: 8760, range: [2190, 17520]}
  stagger: {value: 0.5, range: [0.1, 1]}  # the share of an interval at which valve b is first tested
  beta: {value: 0.1, range: [0, 0.2]}
types:
  valve: {failure: {rate: 2.5e-6}, repair: {mean: 8}, test: {every: $interval}}
components:
  valve_a: valve
  valve_b: {type: valve, test: {first: $stagger * $interval}}
common_cause:
  valves: {members: [valve_a, valve_b], beta: $beta}
functions:
  shutdown: {any: [valve_a, valve_b]}
measures:
  - {measure: mean_unavailability, of: shutdown}
