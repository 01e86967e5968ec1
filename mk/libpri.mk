.PHONY: hold-libpri

# Fails on a fault of libpri's that is not listed.
hold-libpri: bin/uusfuzz bin/uusfuzz-libpri
	bin/uusfuzz check --target exec:bin/uusfuzz-libpri --known cmd/uusfuzz-libpri/known-faults.txt \
		--seed 1 --runs 3000 --out bin/libpri --html bin/libpri/report.html --junit bin/libpri/junit.xml
