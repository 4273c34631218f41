# A dynamic fault tree: a shared spare pump, a priority gate and a dependency (illustrative data).
format: 1
horizon: 5000
components:
  port_pump: {failure: {mean: 8000}}
  starboard_pump: {failure: {mean: 8000}}
  spare_pump: {failure: {mean: 8000}, dormancy: 0.1}
  changeover_valve: {failure: {mean: 30000}}
  port_feeder: {failure: {mean: 40000}}
gates:
  port_side: {spare: [port_pump, spare_pump]}
  starboard_side: {spare: [starboard_pump, spare_pump]}
  both_sides: {and: [port_side, starboard_side]}
  stuck_changeover: {priority_and: [changeover_valve, port_pump]}
  steering_lost: {or: [both_sides, stuck_changeover]}
dependencies:
  feeder: {trigger: port_feeder, fails: [port_pump]}
measures:
  - {measure: unreliability, of: steering_lost, at: 5000}
  - {measure: mttf, of: steering_lost}
