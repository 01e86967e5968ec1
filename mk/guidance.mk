.PHONY: guidance

# Measures guided and unguided search on faults planted in the C kit. With -h in GUIDANCE_FLAGS it lists them.
guidance:
	$(GO) run ./internal/lab/guidance $(GUIDANCE_FLAGS)
