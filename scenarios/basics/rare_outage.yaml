# Three wearing generators, of which one suffices: an unavailability near 1e-8 (illustrative data).
format: 1
horizon: 10 y
components:
  dg1: &generator {failure: {weibull: {shape: 2, scale: 5000}}, repair: {lognormal: {mu: 2.1, sigma: 0.5}}}
  dg2: *generator
  dg3: *generator
functions:
  power: {any: [dg1, dg2, dg3]}
measures:
  - {measure: steady_unavailability, of: power}
  - {measure: failure_frequency, of: power}
