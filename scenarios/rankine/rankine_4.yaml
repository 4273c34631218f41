# Rankine plant with three cold spares (Ranjan, model 4).
format: 1
name: Rankine plant, model 4
horizon: 50000
suspend_when_down: plant
components:
  pump: {failure: {rate: 2.85e-5}, repair: {rate: 1.77e-4}}
  evaporator: {failure: {rate: 2.0e-5}, repair: {rate: 1.38e-4}}
  turbine: {failure: {rate: 1.5384e-5}, repair: {rate: 2.16e-4}}
  condenser: {failure: {rate: 2.8e-5}, repair: {rate: 1.43e-4}}
  spare_pump: {failure: {rate: 3.1e-5}, repair: {rate: 1.77e-4}}
  spare_evaporator: {failure: {rate: 2.6e-5}, repair: {rate: 1.38e-4}}
  spare_turbine: {failure: {rate: 1.8e-5}, repair: {rate: 2.16e-4}}
functions:
  pumps: {standby: [pump, spare_pump]}
  evaporators: {standby: [evaporator, spare_evaporator]}
  turbines: {standby: [turbine, spare_turbine]}
  plant: {all: [pumps, evaporators, turbines, condenser]}
measures:
  - measure: availability
    of: plant
    at: 50000
    printed:
      value: 0.8168
      source: Ranjan, model 4
      discrepancy: the state counts agree, but the equations of this model are not in the text, so the cause is unknown
  - {measure: reliability, of: plant, at: 10000}
  - {measure: mean_availability, of: plant}
  - {measure: failures, of: plant}
  - {measure: mttf, of: plant}
  - {measure: steady_availability, of: plant}
  - {measure: mean_down_time, of: plant}
