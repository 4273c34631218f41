# Rankine plant with two cold spares (Ranjan, model 3).
format: 1
name: Rankine plant, model 3
horizon: 50000
suspend_when_down: plant
components:
  pump: {failure: {rate: 2.85e-5}, repair: {rate: 1.77e-4}}
  evaporator: {failure: {rate: 2.0e-5}, repair: {rate: 1.38e-4}}
  turbine: {failure: {rate: 1.5384e-5}, repair: {rate: 2.16e-4}}
  condenser: {failure: {rate: 2.8e-5}, repair: {rate: 1.43e-4}}
  spare_pump: {failure: {rate: 3.1e-5}, repair: {rate: 1.77e-4}}
  spare_evaporator: {failure: {rate: 2.6e-5}, repair: {rate: 1.38e-4}}
functions:
  pumps: {standby: [pump, spare_pump]}
  evaporators: {standby: [evaporator, spare_evaporator]}
  plant: {all: [pumps, evaporators, turbine, condenser]}
measures:
  - measure: availability
    of: plant
    at: 50000
    printed:
      value: 0.7763
      source: Ranjan, model 3
  - {measure: reliability, of: plant, at: 10000}
  - {measure: mean_availability, of: plant}
  - {measure: failures, of: plant}
  - {measure: mttf, of: plant}
  - {measure: steady_availability, of: plant}
  - {measure: mean_down_time, of: plant}
