// Package corpus holds the seeds that ship with the project, and in regressions the
// scenarios that go test plays. docs/nightly.md gives the layout.
package corpus
