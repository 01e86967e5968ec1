.PHONY: bench bench-exchange

# Each benchmark runs on one core, beside its peer. A further one adds itself to bench.
bench: bench-exchange

bench-exchange:
	$(GO) test -run '^$$' -bench . -cpu 1 ./exchange
	@if test -n "$(HAVE_LIBPRI)"; then $(MAKE) -s bin/libpri-peer && bin/libpri-peer; \
	else echo "Leaving out the peer, which needs a C compiler and the package libpri-dev."; fi

bin/libpri-peer: exchange/testdata/libpri-peer.c
	@mkdir -p bin
	$(CC) -O2 -Wall -Wextra $(CGO_CFLAGS) $< $(CGO_LDFLAGS) -l:libpri.a -o $@
