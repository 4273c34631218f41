# The DP2 plant with its bus tie open, from an FMEA sheet (illustrative data).
format: 1
name: DP2 offshore vessel
notes: Illustrative data.
no_exact: too many wearing parts share a crew and stores
horizon: 1 y
parameters: {vfd_modules: 1, cards: 2, leg: {value: 26 d, range: [13 d, 40 d]}}
crews: {engineers: 2}
stores: {pump_kits: 2, engine_kits: 1, filters: 8, cards: $cards, vfd_modules: $vfd_modules}
voyage:
  phases: [{name: offshore, duration: $leg}, {name: port, duration: 2 d, port: true, ageing: 0.3}]
  maintenance: before_due
types:
  standby_pump: {store: pump_kits, start_failure: 0.01}
  from_ashore: {delay: {uniform: [84, 252]}}
  needs_a_dock: {delay: {uniform: [168, 504]}}
fmea:
  table: dp2_fmea.csv
  systems:
    dg: {from: Generator set, copies: 4}
    aux: {from: Auxiliaries, copies: 2}
    fuel: {from: Fuel supply, copies: 4}
    sea: {from: Sea water, copies: 4}
    fresh: {from: Fresh water, copies: 4}
    vent: {from: Ventilation, copies: 4}
    dc: {from: 24 V charger, copies: 2}
    backup: {from: 24 V battery, copies: 2}
    board: {from: Switchboard, copies: 2}
    dp: {from: DP station, copies: 2}
    thruster: {from: Thruster, copies: 5}
    steering: {from: Steering hydraulics, copies: 10}
    compass: {from: Gyro compass, copies: 3}
    satellite: {from: Satellite reference, copies: 2}
    acoustic: {from: Acoustic reference}
  parts:  # what the sheet does not say
    "*": {crew: engineers}
    "*filter": {store: filters}
    FO pump: standby_pump
    SW pump: standby_pump
    LT pump: standby_pump
    Hydraulic pump: standby_pump
    LO pump: {store: pump_kits}
    HT pump: {store: pump_kits}
    Lube pump: {store: pump_kits}
    VFD cooling: {store: pump_kits}
    Fuel pump: {store: engine_kits}
    Injectors: {store: engine_kits}
    Engine: {store: engine_kits}
    VFD: {store: vfd_modules}
    "*controller": {store: cards}
    UPS*: {store: cards}
    DP network: {store: cards}
    Governor: {store: cards}
    AVR: {store: cards}
    Safety system: {store: cards}
    Charger: {store: cards}
    DGNSS: {store: cards}
    HPR: {store: cards}
    "*trafo": from_ashore
    Motor: from_ashore
    Alternator: from_ashore
    Turbo: {delay: {uniform: [48, 144]}}
    Gyro: {delay: {uniform: [36, 108]}}
    Gear: needs_a_dock
    Seal: needs_a_dock
functions:
  # Each engine room has its own auxiliaries, two generator sets and a switchboard.
  port_fuel: {standby: [fuel1, fuel2]}
  stbd_fuel: {standby: [fuel3, fuel4]}
  port_sea: {standby: [sea1, sea2]}
  stbd_sea: {standby: [sea3, sea4]}
  port_fresh: {standby: [fresh1, fresh2]}
  stbd_fresh: {standby: [fresh3, fresh4]}
  port_vent: {any: [vent1, vent2]}
  stbd_vent: {any: [vent3, vent4]}
  port_dc: {any: [dc1, backup1]}
  stbd_dc: {any: [dc2, backup2]}
  port_room: {all: [aux1, port_fuel, port_sea, port_fresh, port_vent, port_dc, board1]}
  stbd_room: {all: [aux2, stbd_fuel, stbd_sea, stbd_fresh, stbd_vent, stbd_dc, board2]}
  port_sets: {any: [dg1, dg2]}
  stbd_sets: {any: [dg3, dg4]}
  port_power: {all: [port_room, port_sets]}
  stbd_power: {all: [stbd_room, stbd_sets]}
  either_side: {any: [port_power, stbd_power]}
  # Each thruster has two steering pumps. The third can be fed from either side.
  t1_steering: {standby: [steering1, steering2]}
  t2_steering: {standby: [steering3, steering4]}
  t3_steering: {standby: [steering5, steering6]}
  t4_steering: {standby: [steering7, steering8]}
  t5_steering: {standby: [steering9, steering10]}
  t1: {all: [thruster1, t1_steering, port_power]}
  t2: {all: [thruster2, t2_steering, stbd_power]}
  t3: {all: [thruster3, t3_steering, either_side]}
  t4: {all: [thruster4, t4_steering, port_power]}
  t5: {all: [thruster5, t5_steering, stbd_power]}
  port_dp: {all: [dp1, port_power]}
  stbd_dp: {all: [dp2, stbd_power]}
  three_sets: {at_least: 3, of: [dg1, dg2, dg3, dg4]}
  gyros: {at_least: 2, of: [compass1, compass2, compass3]}
  references: {at_least: 2, of: [satellite1, satellite2, acoustic]}
  bow: {any: [t1, t2, t3]}
  stern: {any: [t4, t5]}
  control: {any: [port_dp, stbd_dp]}
  position: {all: [bow, stern, control, gyros, references]}
  dp2_class: {all: [three_sets, t1, t2, t4, t5, port_dp, stbd_dp, gyros, references]}
measures:
  - {measure: downtime, of: dp2_class, during: offshore}
  - {measure: failures, of: position, during: offshore}
