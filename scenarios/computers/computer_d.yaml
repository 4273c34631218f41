# Ship's computer system D: with two computers (after Bøe, Heimly and Mathiesen).
# Means are from the paper's table 2 unless marked. All degrees and costs are illustrative.
format: 1
name: Computer system D
horizon: 60 d
investment: 12000
voyage:
  phases:
    - {name: open_sea, duration: 24 d}
    - {name: restricted, duration: 4 d}
    - {name: harbour, duration: 2 d, port: true}
components:
  computer_a: {failure: {mean: 3000}, repair: {mean: 4}}  # illustrative
  computer_b: {failure: {mean: 3000}, repair: {mean: 4}}  # illustrative
  io_a: {failure: {mean: 12000}, repair: {mean: 6}}  # illustrative
  io_b: {failure: {mean: 12000}, repair: {mean: 6}}  # illustrative
  io_common: {failure: {mean: 60000}, repair: {mean: 6}}  # illustrative
  channel: {failure: {mean: 20000}, repair: {mean: 4}}  # illustrative
  switchboard: {failure: {mean: 1000}, repair: {mean: 1}}
  battery: {failure: {mean: 20000}, repair: {mean: 3}}  # mean life illustrative
  typewriter: {failure: {mean: 1000}, repair: {mean: 2}}
  typewriter_b: {failure: {mean: 1000}, repair: {mean: 2}}
  console: {failure: {mean: 30000}, repair: {mean: 10}}
  display: {failure: {mean: 3000}, repair: {mean: 8}}
  tape_reader: {failure: {mean: 20000}, repair: {mean: 5}}  # mean life illustrative
functions:
  held_supply: {hold: switchboard, for: 30 min}
  typewriters: {any: [typewriter, typewriter_b]}
  a_computer: {any: [computer_a, computer_b]}
  an_io: {any: [io_a, io_b]}
  core: {all: [a_computer, an_io, io_common, held_supply, battery]}
  monitoring_core: {all: [core, computer_a, computer_b, channel]}
  intact: {all: [monitoring_core, typewriters, console, display, tape_reader]}
tasks:
  engine_room_watch:
    table:
      - {failed: core, degree: 0}
      - {failed: [typewriters, display], degree: 0.2}
      - {failed: typewriters, degree: 0.6}
      - {failed: console, degree: 0.8}
    cost_per_loss: {open_sea: 1000, restricted: 27000}
    cost_per_hour: 110
  condition_monitoring:
    table:
      - {failed: monitoring_core, degree: 0}
      - {failed: typewriters, degree: 0.4}
      - {failed: display, degree: 0.6}
    cost_per_hour: 20
measures:
  - {measure: loss, of: [engine_room_watch, condition_monitoring]}
  - {measure: effectiveness, of: engine_room_watch}
  - {measure: steady_availability, of: [core, intact]}
