.PHONY: seeds

# Records calls from libpri and imports them. With the same libpri, nothing changes.
seeds: bin/uusfuzz bin/uusfuzz-libpri
	$(GO) run -tags libpri ./corpus/record bin/uusfuzz-libpri >bin/libpri-calls.txt
	mv bin/libpri-calls.txt corpus/libpri-calls.txt
	bin/uusfuzz import --out corpus corpus/libpri-calls.txt
