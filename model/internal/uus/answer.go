package uus

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/profile"
)

// An Answer is a set of the ways to answer an invoke.
type Answer uint8

// The ways to answer. Unrecognized is a reject for an unknown operation.
const (
	Accepted Answer = 1 << iota
	ByUser
	ByNetwork
	OtherError
	Unrecognized
	OtherReject

	Refusals = ByUser | ByNetwork | OtherError | Unrecognized | OtherReject
)

var answerNames = [...]string{
	"an acceptance", "rejectedByUser", "rejectedByNetwork", "another error",
	`a reject for "unrecognized operation"`, "a reject",
}

func (a Answer) String() string {
	var names []string
	if a&Refusals == Refusals {
		a, names = a&^Refusals, []string{"an error", "a reject"}
	}
	for i, name := range answerNames {
		if a&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if names == nil {
		return "no answer"
	}
	return strings.Join(names, " or ")
}

// Symptom names the fault of giving a where it is not allowed.
func (a Answer) Symptom() rules.Symptom { return rules.Symptom("answered with " + a.String()) }

// answerIn returns what c, which is no invoke, says to one, or 0 if it answers none.
func answerIn(p *profile.Profile, c *codec.Component) Answer {
	switch {
	case c.Kind == codec.ReturnResult:
		return Accepted
	case c.Kind == codec.ReturnError && c.Code.Equal(p.RejectedByUser):
		return ByUser
	case c.Kind == codec.ReturnError && c.Code.Equal(p.RejectedByNetwork):
		return ByNetwork
	case c.Kind == codec.ReturnError:
		return OtherError
	case c.Problem == codec.UnrecognizedOperation || c.Problem.Kind == codec.GeneralProblem:
		// 6.3.6.1 calls this a general problem, though its tables do not.
		return Unrecognized
	case c.Problem.Kind == codec.InvokeProblem:
		return OtherReject
	default:
		return 0
	}
}
