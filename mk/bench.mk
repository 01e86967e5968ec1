BENCH_REPEATS ?= 5

.PHONY: bench

# Each piece of work beside its peer, and then the cost of a message among open calls.
bench: bin/uusfuzz
	$(GO) test -c -o bin/exchange.test ./exchange
	$(GO) test -c -o bin/audit.test ./internal/audit
	$(GO) build -o bin/bench ./internal/lab/bench
	@test -z "$(HAVE_LIBPRI)" || $(MAKE) -s bin/libpri-peer
	bin/bench -repeats $(BENCH_REPEATS)
	$(GO) test -run '^$$' -bench 'OpenCalls|Audit' -cpu 1 -p 1 -count $(BENCH_REPEATS) ./exchange ./model ./internal/audit

bin/libpri-peer: exchange/testdata/libpri-peer.c
	@mkdir -p bin
	$(CC) -O2 -Wall -Wextra $(CGO_CFLAGS) $< $(CGO_LDFLAGS) -l:libpri.a -o $@
