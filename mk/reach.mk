.PHONY: reach

# How many harmed calls audit finds in generated traffic, and how fast it reads SIP.
reach:
	$(GO) test ./internal/lab/traffic -v -bench . -calls 5000 -seeds 10
