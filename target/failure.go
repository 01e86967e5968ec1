package target

import "time"

// A FailureKind is a way in which a target stops working.
type FailureKind uint8

// The kinds of failure.
const (
	Exited FailureKind = iota + 1 // it exited, crashed or panicked
	Hung                          // it stopped answering
)

// A Failure is the error of a target that stopped working. It is a finding, and
// the next Reset must bring the target back. Any other error from a target
// means that the run cannot go on.
type Failure struct {
	Kind FailureKind
	// Reason is one line, such as "exit status 3".
	Reason string
	// Log is the end of what the target wrote to its standard error.
	Log string
}

func (f *Failure) Error() string { return f.Reason }

func hang(limit time.Duration, log string) *Failure {
	return &Failure{Kind: Hung, Reason: "no complete answer within " + limit.String(), Log: log}
}
