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
        codetext:
          files: ["**/internal/codetext/*.go"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: codetext lies below the stages}
        snapshot:
          files: ["**/snapshot/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/mirrorscope/mirrorscope/graph]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: snapshot knows only graph}
        crawler:
          files: ["**/crawler/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/graph
            - github.com/mirrorscope/mirrorscope/snapshot
            - github.com/mirrorscope/mirrorscope/crawler
            - github.com/mirrorscope/mirrorscope/internal/parallel
            - github.com/mirrorscope/mirrorscope/internal/version
            - github.com/mirrorscope/mirrorscope/internal/codetext
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: a stage imports no other stage and nothing above it}
        pure-stages:
          files: ["**/shingle/*.go", "**/skeleton/*.go", "!$test"]
          list-mode: lax
          allow:
            - github.com/mirrorscope/mirrorscope/graph
            - github.com/mirrorscope/mirrorscope/internal/parallel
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
            - github.com/mirrorscope/mirrorscope/internal/parallel
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope, desc: an algorithm knows only graphs}
        matcher:
          files: ["**/matcher/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/mirrorscope/mirrorscope/internal/parallel, github.com/mirrorscope/mirrorscope/internal/codetext]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal, desc: the matcher is below the application}
            - {pkg: github.com/mirrorscope/mirrorscope/crawler, desc: the matcher is given snapshots}
        below-pipeline:
          files: ["**/internal/record/**", "**/internal/store/**", "**/internal/report/**", "**/internal/config/**", "!$test"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal/pipeline, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/server, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/cluster, desc: imports point down}
        pipeline:
          files: ["**/internal/pipeline/**", "!$test"]
          deny:
            - {pkg: github.com/mirrorscope/mirrorscope/internal/server, desc: imports point down}
            - {pkg: github.com/mirrorscope/mirrorscope/internal/cluster, desc: imports point down}
