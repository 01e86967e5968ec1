.PHONY: seeds seed-coverage

# Records calls from libpri and imports them. With the same libpri, nothing changes.
seeds: bin/uusfuzz bin/uusfuzz-libpri
	$(GO) run -tags libpri ./internal/lab/record bin/uusfuzz-libpri >bin/libpri-calls.txt
	mv bin/libpri-calls.txt corpus/libpri-calls.txt
	bin/uusfuzz import --out corpus corpus/libpri-calls.txt

SEED_EXECUTIONS ?= 20000
SEED_REPEATS ?= 3
SEED_TRACES ?= corpus/libpri-calls.txt

# The coverage of a fuzz run of fixed length, without and with the imported seeds.
seed-coverage: bin/uusfuzz
	GO='$(GO)' internal/lab/coverage/coverage.sh '$(SEED_EXECUTIONS)' '$(SEED_REPEATS)' $(SEED_TRACES)
