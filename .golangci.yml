version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable: [errorlint, gocognit, misspell, nilerr, revive, unconvert]
  settings:
    gocognit:
      min-complexity: 30
  exclusions:
    presets: [std-error-handling]
    paths: [node_modules]
    rules:
      # avo's generators read like assembly only with its names unqualified.
      - path: _generate/
        text: dot-imports|ST1001
formatters:
  enable: [gofmt, goimports]
