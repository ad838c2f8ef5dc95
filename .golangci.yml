version: "2"

run:
  timeout: 20m
  build-tags: [ablation]

formatters:
  enable: [gofmt, goimports]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - gocyclo
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  exclusions:
    presets: [std-error-handling]
  settings:
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
    # The layering rule of docs/architecture.md: imports point down.
    depguard:
      rules:
        bbolt:
          files: ["$all", "!**/internal/store/**"]
          deny:
            - {pkg: go.etcd.io/bbolt, desc: only the store touches bbolt}
        graph:
          files: ["**/graph/*.go", "!$test"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: graph is the lowest layer}
        base:
          files: ["**/internal/base/**", "!$test"]
          list-mode: lax
          allow: [github.com/mirrorscope/mirrorscope/internal/base]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: internal/base lies below everything}
        testkit:
          files: ["$all", "!$test", "!**/internal/testkit/**", "!**/eval/**"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal/testkit, desc: only tests and measurements use the test kit}
        snapshot:
          files: ["**/snapshot/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/mirrorscope/mirrorscope/graph]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: snapshot knows only graph}
        observe:
          files: ["**/internal/observe/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/mirrorscope/mirrorscope/snapshot]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: observations are read from snapshots alone}
        crawler:
          files: ["**/crawler/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/graph
            - github.com/mirrorscope/mirrorscope/snapshot
            - github.com/mirrorscope/mirrorscope/crawler
            - github.com/mirrorscope/mirrorscope/internal/observe
            - github.com/mirrorscope/mirrorscope/internal/base
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: a stage imports no other stage and nothing above it}
        pure-stages:
          files: ["**/shingle/*.go", "**/skeleton/*.go", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/graph
            - github.com/mirrorscope/mirrorscope/internal/base/parallel
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: a stage imports no other stage and nothing above it}
            - {pkg: os, desc: this stage does no I/O}
            - {pkg: net, desc: this stage does no I/O}
        algorithms:
          files: ["**/matcher/*/*.go", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/graph
            - github.com/mirrorscope/mirrorscope/matcher/internal
            - github.com/mirrorscope/mirrorscope/internal/base/parallel
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: an algorithm knows only graphs}
        matcher:
          files: ["**/matcher/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/mirrorscope/mirrorscope/internal/base, github.com/mirrorscope/mirrorscope/internal/observe]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal, desc: the matcher is below the application}
            - {pkg: github.com/mirrorscope/mirrorscope/crawler, desc: the matcher is given snapshots}
            - {pkg: github.com/mirrorscope/mirrorscope/report, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/config, desc: imports point down}
        audit:
          files: ["**/matcher/internal/audit/*.go", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/graph
            - github.com/mirrorscope/mirrorscope/snapshot
            - github.com/mirrorscope/mirrorscope/internal/base
            - github.com/mirrorscope/mirrorscope/internal/observe
            - github.com/mirrorscope/mirrorscope/matcher/internal/address
            - github.com/mirrorscope/mirrorscope/matcher/internal/interval
            - github.com/mirrorscope/mirrorscope/matcher/internal/result
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: the audit is given the pairs and knows no verdict}
        report:
          files: ["**/report/**", "**/internal/present/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/internal/base
            - github.com/mirrorscope/mirrorscope/internal/present
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal, desc: a report is given its result}
            - {pkg: github.com/mirrorscope/mirrorscope/crawler, desc: a report is given its result}
            - {pkg: github.com/mirrorscope/mirrorscope/config, desc: a report is given its result}
        config:
          files: ["**/config/*.go", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/internal/base
            - github.com/mirrorscope/mirrorscope/internal/record
            - github.com/mirrorscope/mirrorscope/internal/sourcelist
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal, desc: a configuration runs nothing}
        probe:
          files: ["**/internal/probe/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/internal/base
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal, desc: a probe joins the stages and nothing else}
        below-pipeline:
          files: ["**/internal/record/**", "**/internal/store/**", "**/internal/sourcelist/**", "**/internal/overview/**", "**/internal/graphtool/**", "!$test"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal/pipeline, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/scan, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/server, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/cluster, desc: imports point down}
        pipeline:
          files: ["**/internal/pipeline/**", "**/internal/scan/**", "!$test"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal/server, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/cluster, desc: imports point down}
