version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - wastedassign
  settings:
    depguard: # each wing imports only those above it in docs/architecture.md; tests may import any
      rules:
        statemachine:
          files: ["${config-path}/statemachine/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine]
          deny: &later [{pkg: availmon/, desc: not a wing that this one may import}, {pkg: github.com/nats-io/nats-server, desc: only the node runs a server}]
        base:
          files: ["${config-path}/internal/wire/**", "${config-path}/internal/calendar/**", "${config-path}/internal/version/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version]
          deny: *later
        files:
          files: ["${config-path}/internal/files/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files]
          deny: *later
        store:
          files: ["${config-path}/store/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store]
          deny: *later
        terms:
          files: ["${config-path}/internal/terms/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms]
          deny: *later
        assess:
          files: ["${config-path}/internal/assess/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms, availmon/internal/assess]
          deny: *later
        monitor:
          files: ["${config-path}/monitor/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms, availmon/internal/assess, availmon/monitor]
          deny: *later
        config:
          files: ["${config-path}/internal/config/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/internal/terms, availmon/internal/config, availmon/internal/assess/forecast]
          deny: *later
        source:
          files: ["${config-path}/internal/source/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/internal/terms, availmon/internal/config, availmon/internal/source]
          deny: *later
        alerts:
          files: ["${config-path}/internal/notify/**", "${config-path}/alerts/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms, availmon/internal/assess, availmon/monitor, availmon/internal/config, availmon/internal/notify, availmon/alerts]
          deny: *later
        node:
          files: ["${config-path}/internal/node/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms, availmon/internal/assess, availmon/monitor, availmon/internal/config, availmon/internal/source, availmon/internal/notify, availmon/alerts, availmon/internal/node, github.com/nats-io/nats-server/v2]
          deny: *later
        output:
          files: ["${config-path}/internal/output/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms, availmon/internal/assess, availmon/monitor, availmon/internal/config, availmon/internal/source, availmon/internal/notify, availmon/alerts, availmon/internal/node, availmon/internal/output]
          deny: *later
        daemon:
          files: ["${config-path}/internal/daemon/**", "!$test"]
          list-mode: lax
          allow: [availmon/statemachine, availmon/internal/wire, availmon/internal/calendar, availmon/internal/version, availmon/internal/files, availmon/store, availmon/internal/terms, availmon/internal/assess, availmon/monitor, availmon/internal/config, availmon/internal/source, availmon/internal/notify, availmon/alerts, availmon/internal/node, availmon/internal/output, availmon/internal/daemon]
          deny: *later
        cmd:
          files: ["${config-path}/cmd/**", "!$test"]
          deny: [{pkg: availmon/internal/dev, desc: for developers and tests only}]
    errcheck:
      exclude-functions: # writes to a terminal or a buffer
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocritic:
      disable-all: true
      enabled-checks: [initClause, ruleguard]
      settings:
        ruleguard:
          failOn: all
          rules: "${config-path}/internal/dev/lint/rules.go"
    revive:
      rules:
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: exported
          arguments: [disableStutteringCheck]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
        - name: var-naming
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
