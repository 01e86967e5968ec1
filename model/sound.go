package model

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The problems that blame a component for not fitting its operation (Q.932 8.2.3.1).
// The others may be about the state of the call, or an operation that is not known.
var misfits = []codec.Problem{
	codec.MistypedArgument,
	{Kind: codec.ReturnResultProblem, Value: 2}, // mistyped result
	{Kind: codec.ReturnErrorProblem, Value: 2},  // unrecognized error
	{Kind: codec.ReturnErrorProblem, Value: 3},  // unexpected error
	{Kind: codec.ReturnErrorProblem, Value: 4},  // mistyped parameter
}

// forbidMisfit demands that c, which is as its operation defines it, is not rejected as
// if it were not.
func (j *Judge) forbidMisfit(rule ruleID, in *message, c *component) {
	if in.form != plain || in.damaged || in.foreign || len(in.components) > 1 {
		return // A reject could be about something else.
	}
	for _, m := range j.out {
		for i := range m.components {
			if r := &m.components[i]; m.leg == in.leg && r.Kind == codec.Reject && r.Damage == nil && !r.NoInvokeID &&
				r.InvokeID == c.InvokeID && slices.Contains(misfits, r.Problem) && (r.Problem == codec.MistypedArgument) == (c.Kind == codec.Invoke) {
				j.breach(rule, "sound component rejected", m, "no such reject of a sound "+c.Kind.String(), m.to()+" with a reject for "+r.Problem.String())
				return
			}
		}
	}
}

// hasSoundArgument reports whether c, an invoke of a cell station's, has all that
// B-IF2.01 D.1 and E.5 ask for, and only values that they list.
func (c *component) hasSoundArgument() bool {
	d, err := c.op.Decode(&c.Component)
	if c.op == codec.OpDTMF {
		return err == nil && len(d.Digits) > 0 && len(bytes.Trim(d.Digits, "0123456789*#")) == 0
	}
	return err == nil && d.Category == 1 && isNumber(d.Number)
}
