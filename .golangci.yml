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
formatters:
  enable: [gofmt, goimports]
