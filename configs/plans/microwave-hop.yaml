# One access hop with hot standby radios. The rates are made up for the example:
# take yours from data sheets, and the rain rate from local records or ITU-R P.837.
name: North ridge, 18 GHz, 1+1 hot standby
objective: {standard: f1703, portion: access, length_km: 12}
allocation: {propagation: 50%, hardware: 20%, power: 20%, procedure: 10%}
system:
  mttr: 6h # for every leaf that has none of its own
  series:
    - rain: {frequency_ghz: 18, length_km: 12, polarization: V, r001_mm_h: 42, margin_db: 24}
    - name: site
      count: 2
      series:
        - name: radios
          cause: hardware
          parallel: [{name: main, mtbf: 15y}, {name: standby, mtbf: 15y}]
          switching_time: 50ms
          switches: [{name: coupler and switch, fit: 400}]
        - {name: antenna, mtbf: 60y, mttr: 1d, cause: hardware}
        - {name: rectifier and battery, mtbf: 12y, mttr: 3h, cause: power}
    - {name: mistakes in maintenance, oi: 0.2, mttr: 45m, cause: procedure}
