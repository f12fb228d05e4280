# SIAE-PMG828-MIB. The index is a termination point; on a 1+1 link, take the switched one.
# Block 1 is today, 2 yesterday, and 4 onward the closed quarter-hours.
# For levels, give the direction a radio: its radioIndex in SIAE-RADIO-SYSTEM-MIB.
description: SIAE radios with G.828 counters
tried: a simulated agent, and a recording of an ALFOplus80HDX whose monitoring is stopped
names: [1.3.6.1.4.1.3373.1103.11.3.1.3.*]  # pmG828TpClassLabel
oids:
  period: 1d
  ses: 1.3.6.1.4.1.3373.1103.11.2.1.8.*.1                 # pmG828SESCounter
  uas: 1.3.6.1.4.1.3373.1103.11.2.1.9.*.1                 # pmG828UASCounter
  discontinuity: 1.3.6.1.4.1.3373.1103.11.2.1.5.*.2       # pmG828CounterTimeStamp: when the last day was closed
  previous:
    ses: 1.3.6.1.4.1.3373.1103.11.2.1.8.*.2
    uas: 1.3.6.1.4.1.3373.1103.11.2.1.9.*.2
  monitoring:
    1.3.6.1.4.1.3373.1103.11.3.1.2.*: [1]                 # pmG828TpClassStartStop
  require:
    1.3.6.1.4.1.3373.1103.11.2.1.4.*.1: [2, 3, 6]         # pmG828CounterBlockStatus: not meaningless, dummy or lost
    1.3.6.1.4.1.3373.1103.11.5.0: [10]                    # pmG828NSesSetUAS
    1.3.6.1.4.1.3373.1103.11.6.0: [10]                    # pmG828NSesResetUAS
  level: {oid: 1.3.6.1.4.1.3373.1103.80.12.1.3.r}         # radioPrx
  own_tx_level: {oid: 1.3.6.1.4.1.3373.1103.80.12.1.4.r}  # radioPtx
  history:
    period: 15m
    first: 4
    rows: 16
    ses: 1.3.6.1.4.1.3373.1103.11.2.1.8.*.n
    uas: 1.3.6.1.4.1.3373.1103.11.2.1.9.*.n
    es: 1.3.6.1.4.1.3373.1103.11.2.1.7.*.n                # pmG828ESCounter
    bbe: 1.3.6.1.4.1.3373.1103.11.2.1.6.*.n               # pmG828BBECounter
    end: 1.3.6.1.4.1.3373.1103.11.2.1.5.*.n
    require:
      1.3.6.1.4.1.3373.1103.11.2.1.4.*.n: [2, 3, 6]
    valid:
      1.3.6.1.4.1.3373.1103.11.2.1.4.*.n: [2]             # not incomplete or restarted
