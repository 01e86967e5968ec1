version: "2"

run:
  build-tags: [libpri, osmocom, gofuzz, install, measure]
  timeout: 5m

linters:
  default: standard
  enable:
    - dupword
    - containedctx
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - predeclared
    - revive
    - thelper
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    gocritic:
      disabled-checks:
        - underef # It trips on the code that cgo generates.
    thelper:
      test:
        begin: false # It takes subtests in tables for helpers.
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # A rule's statement is its comment.
      - path: ^model/internal/
        linters: [revive]
        text: exported var

formatters:
  enable: [gofmt, goimports]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
