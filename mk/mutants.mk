# Mutation testing of the exchange and the codec. docs/development/mutants.md explains the flags.
MUTANTS_FLAGS ?=

.PHONY: mutants

mutants: bin/gremlins
	$(GO) build -o bin/mutate ./internal/lab/mutate
	bin/mutate $(MUTANTS_FLAGS)

bin/gremlins: tools/gremlins/go.mod
	cd tools/gremlins && GOWORK=off $(GO) build -o ../../$@ github.com/go-gremlins/gremlins/cmd/gremlins
