.PHONY: walk short-suite

# Walks every state of one call, proves the claims of docs/development/walk.md, and fails if the short suite is stale.
walk:
	$(GO) run ./internal/lab/proof

# Derives the short suite anew from the first steps of the walk.
short-suite:
	$(GO) run ./internal/lab/proof -write
