package codec

import "fmt"

// A ProblemKind says what a reject component complains of.
type ProblemKind uint8

// The four kinds of problem, by their BER tags.
const (
	GeneralProblem      ProblemKind = 0x80
	InvokeProblem       ProblemKind = 0x81
	ReturnResultProblem ProblemKind = 0x82
	ReturnErrorProblem  ProblemKind = 0x83
)

// A Problem is the reason in a reject component (B-IF2.01 Annex F).
type Problem struct {
	Kind  ProblemKind
	Value int32
}

// The problems that UUS can meet.
var (
	UnrecognizedComponent    = Problem{GeneralProblem, 0}
	MistypedComponent        = Problem{GeneralProblem, 1}
	BadlyStructuredComponent = Problem{GeneralProblem, 2}
	DuplicateInvocation      = Problem{InvokeProblem, 0}
	UnrecognizedOperation    = Problem{InvokeProblem, 1}
	MistypedArgument         = Problem{InvokeProblem, 2}
	UnrecognizedResultID     = Problem{ReturnResultProblem, 0}
	UnrecognizedErrorID      = Problem{ReturnErrorProblem, 0}
)

var problemNames = map[ProblemKind]struct {
	kind   string
	values []string
}{
	GeneralProblem: {"general", []string{"unrecognizedComponent", "mistypedComponent", "badlyStructuredComponent"}},
	InvokeProblem: {"invoke", []string{
		"duplicateInvocation", "unrecognizedOperation", "mistypedArgument", "resourceLimitation",
		"releaseInProgress", "unrecognizedLinkedId", "linkedResponseUnexpected", "unexpectedLinkedOperation",
	}},
	ReturnResultProblem: {"returnResult", []string{"unrecognizedInvocation", "resultResponseUnexpected", "mistypedResult"}},
	ReturnErrorProblem: {"returnError", []string{
		"unrecognizedInvocation", "errorResponseUnexpected", "unrecognizedError", "unexpectedError", "mistypedParameter",
	}},
}

func (p Problem) String() string {
	names, ok := problemNames[p.Kind]
	if !ok {
		return fmt.Sprintf("problem %d of kind 0x%02x", p.Value, uint8(p.Kind))
	}
	if p.Value >= 0 && int(p.Value) < len(names.values) {
		return names.kind + "-" + names.values[p.Value]
	}
	return fmt.Sprintf("%s problem %d", names.kind, p.Value)
}
