# ALU-MICROWAVE-MIB. The index is chassis.port.section: section 0 is one radio, and 1 the protected link.
# After it, period 0 is the quarter-hours, and bin 0 the open one.
# For levels, give the direction a radio: chassis.port.
description: Nokia radios behind a 7705 SAR
tried: a simulated agent only
names: [1.3.6.1.4.1.6527.6.1.2.2.7.1.2.1.8.*]  # aluMwRadioName
oids:
  period: 15m
  ses: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.9.*.0.0                      # aluMwPMG826SES
  uas: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.11.*.0.0                     # aluMwPMG826UAS
  elapsed: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.5.*.0.0                  # aluMwPMG826Duration
  valid:
    1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.7.*.0.0: [2]                    # aluMwPMG826Suspect
  level: {oid: 1.3.6.1.4.1.6527.6.1.2.2.7.1.3.1.2.r, scale: 0.1}     # aluMwRadioLocalRxMainPower
  tx_level: {oid: 1.3.6.1.4.1.6527.6.1.2.2.7.1.3.1.3.r, scale: 0.1}  # aluMwRadioRemoteTxPower
  history:
    ses: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.9.*.0.n
    uas: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.11.*.0.n
    es: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.8.*.0.n                     # aluMwPMG826ES
    bbe: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.10.*.0.n                   # aluMwPMG826BBE
    start: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.4.*.0.n                  # aluMwPMG826Date
    valid:
      1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.7.*.0.n: [2]                  # aluMwPMG826Suspect
