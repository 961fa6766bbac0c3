version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - revive
    - unconvert
    - unparam
    - wastedassign
  exclusions:
    rules:
      # Tests may leave the errors of closing and of printing examples unread.
      - path: _test\.go
        linters: [errcheck]
        text: "Close"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
