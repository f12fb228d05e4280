# ALU-MICROWAVE-MIB. The index is chassis.port.section: section 0 is one radio, and 1 the protected link.
# After it, period 0 is the quarter-hours, and bin 0 the open one.
description: Nokia radios behind a 7705 SAR
tried: a simulated agent only
names: [1.3.6.1.4.1.6527.6.1.2.2.7.1.2.1.8.*]  # aluMwRadioName
oids:
  period: 15m
  ses: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.9.*.0.0      # aluMwPMG826SES
  uas: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.11.*.0.0     # aluMwPMG826UAS
  elapsed: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.5.*.0.0  # aluMwPMG826Duration
  history:
    ses: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.9.*.0.n
    uas: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.11.*.0.n
    start: 1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.4.*.0.n  # aluMwPMG826Date
    valid:
      1.3.6.1.4.1.6527.6.1.2.2.7.1.9.1.7.*.0.n: [2]  # aluMwPMG826Suspect
