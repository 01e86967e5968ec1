GO ?= go

# Non-empty when libpri's header and static library are installed.
HAVE_LIBPRI = $(shell echo 'int main(void){return 0;}' | \
	$(CC) $(CGO_CFLAGS) -include libpri.h -x c - $(CGO_LDFLAGS) -l:libpri.a -o /dev/null 2>/dev/null && echo yes)

.PHONY: build check check-libpri test lint clean bin/uusfuzz bin/uusfuzz-libpri

build: bin/uusfuzz

bin/uusfuzz:
	CGO_ENABLED=0 $(GO) build -o $@ ./cmd/uusfuzz

bin/uusfuzz-libpri:
	@test -n "$(HAVE_LIBPRI)" || { \
		echo "This needs a C compiler and libpri. On Debian or Ubuntu: apt-get install gcc libpri-dev" >&2; exit 2; }
	CGO_ENABLED=1 $(GO) build -tags libpri -o $@ ./cmd/uusfuzz-libpri

check: bin/uusfuzz
	bin/uusfuzz check --runs 100000

# libpri 1.6.0 has faults, so this ends with findings and a non-zero status.
check-libpri: bin/uusfuzz bin/uusfuzz-libpri
	bin/uusfuzz check --target exec:bin/uusfuzz-libpri --time 20s

# The tests of the libpri adapter are left out where it cannot be built, but never in CI.
test:
	@test -n "$(HAVE_LIBPRI)$(CI)" || echo "Leaving out the libpri tests, which need the package libpri-dev."
	$(GO) test $(if $(HAVE_LIBPRI)$(CI),-tags libpri) ./...

lint:
	golangci-lint run ./...

clean:
	rm -rf bin dist

# Further targets, one file for each job.
include $(wildcard mk/*.mk)
