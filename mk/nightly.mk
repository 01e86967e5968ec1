# The nightly run and go-fuzz. docs/reference/commands.md explains the variables.
NIGHTLY_TIME ?= 1h
NIGHTLY_CORPUS ?= nightly/corpus
GOFUZZ_TARGET ?= FuzzSequence
GOFUZZ_ADDRESS ?= 127.0.0.1:8745

gofuzz_workdir = $(NIGHTLY_CORPUS)/go-fuzz/$(GOFUZZ_TARGET)
gofuzz_worker = -bin bin/go-fuzz.zip -func $(GOFUZZ_TARGET) $(if $(GOFUZZ_PROCS),-procs $(GOFUZZ_PROCS))

.PHONY: nightly go-fuzz go-fuzz-coordinator go-fuzz-worker go-fuzz-build go-fuzz-corpus bin/nightly

bin/nightly:
	$(GO) build -o $@ ./ci

nightly: bin/nightly
	bin/nightly -time '$(NIGHTLY_TIME)' -corpus '$(NIGHTLY_CORPUS)' \
		$(if $(NIGHTLY_OUT),-out '$(NIGHTLY_OUT)') $(if $(NIGHTLY_ONLY),-only '$(NIGHTLY_ONLY)') \
		$(if $(NIGHTLY_SEED),-seed '$(NIGHTLY_SEED)') $(if $(NIGHTLY_PARALLEL),-parallel '$(NIGHTLY_PARALLEL)')

bin/go-fuzz bin/go-fuzz-build: tools/go.mod
	cd tools && GOWORK=off $(GO) build -o ../$@ github.com/dvyukov/go-fuzz/$(@F)

# go-fuzz-build compiles without modules, where the language would be that of Go 1.21.
# The archive appears whole, as several workers may start from one tree.
bin/go-fuzz.zip: bin/go-fuzz-build go.mod $(wildcard */*.go */*/*.go */*/*/*.go)
	cd tools && GOFLAGS="$$($(GO) env GOFLAGS) -gcflags=all=-lang=go1.26" \
		../bin/go-fuzz-build -go '$(GO)' -o ../$@.$$$$ github.com/uusfuzz/uusfuzz/fuzz/gofuzz && mv ../$@.$$$$ ../$@

go-fuzz-build: bin/go-fuzz bin/go-fuzz.zip

go-fuzz-corpus: bin/nightly
	bin/nightly -share -corpus '$(NIGHTLY_CORPUS)' -only '$(GOFUZZ_TARGET)'

# A coordinator and its workers on this machine.
go-fuzz: go-fuzz-build go-fuzz-corpus
	bin/go-fuzz -workdir '$(gofuzz_workdir)' $(gofuzz_worker)

go-fuzz-coordinator: bin/go-fuzz go-fuzz-corpus
	bin/go-fuzz -workdir '$(gofuzz_workdir)' -coordinator '$(GOFUZZ_ADDRESS)'

go-fuzz-worker: go-fuzz-build
	bin/go-fuzz -worker '$(GOFUZZ_ADDRESS)' $(gofuzz_worker)
