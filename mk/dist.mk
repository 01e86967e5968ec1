# Release archives. docs/development/releasing.md explains the variables.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
DIST ?= dist
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

.PHONY: dist test-install

dist:
	GOOS= GOARCH= $(GO) run ./internal/lab/dist -version '$(VERSION)' -out '$(DIST)' $(PLATFORMS)

# Installs the last commit in each documented way, and uses it. It is too slow for make test.
test-install:
	$(GO) test -tags install -count 1 -timeout 30m -run '^TestInstall' ./cmd/uusfuzz
