.PHONY: power bin/power bin/power.test

# Measures check and two baselines on the catalogue of faults. `bin/power -h` lists the POWER_FLAGS.
power: bin/power bin/power.test
	bin/power -fuzzer bin/power.test $(POWER_FLAGS)

bin/power:
	$(GO) build -o $@ ./internal/lab/power

bin/power.test:
	$(GO) test -c -tags measure -fuzz FuzzFault -o $@ ./internal/lab/power
