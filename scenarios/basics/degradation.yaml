# A Markov chain of one's own: an engine that degrades before it fails (illustrative data).
format: 1
horizon: 2000
chain:
  start: good
  transitions:
    - [good, worn, 0.002]
    - [worn, good, 0.01]
    - [worn, failed, 0.004]
    - [failed, good, 0.02]
  sets: {running: [good, worn]}
  rewards: {power: {good: 100, worn: 70}}
  waits: {warning: {from: worn, to: failed}}
