package network

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// cloneData copies data that must outlive the step.
func cloneData(list []uus.Data) []uus.Data {
	clone := make([]uus.Data, len(list))
	for i, d := range list {
		clone[i] = slices.Clone(d)
	}
	return clone
}

// fitting returns the user data of m that is within the size limit.
func (m *message) fitting() []uus.Data {
	if !slices.ContainsFunc(m.Data, m.IsOversized) {
		return m.Data
	}
	return slices.DeleteFunc(slices.Clone(m.Data), m.IsOversized)
}

// isAllOversized reports whether m has data, and no element that a network may pass on.
// An empty one holds no data, but may be the one that counts (5.8.5.2).
func (m *message) isAllOversized() bool {
	return len(m.Data) > 0 && len(m.fitting()) == 0 &&
		!slices.ContainsFunc(m.Elements, func(e codec.Element) bool { return e.Is(codec.IEUserUser) && len(e.Contents) == 0 })
}

// expectData demands that the message out carries the data sent.
func (j *Judge) expectData(rule rules.ID, sent uus.Data, out *message) {
	j.exercise(rule)
	got := out.takeData()
	if bytes.Equal(got, sent) {
		return
	}
	if got == nil {
		// Should it turn up later, that is the same fault.
		out.leg.held = heldData{data: []uus.Data{slices.Clone(sent)}}
	}
	d := uus.Difference{Sent: sent, Got: got}
	j.breachData(rule, d, out, out.to()+" with "+sent.String(), out.to()+" with "+got.String()+d.Place())
}

// permitData lets out, which may be nil, carry one of the data sent or none.
func (j *Judge) permitData(rule rules.ID, sent []uus.Data, out *message) {
	switch got := out.peekData(); {
	case got == nil || len(sent) == 0:
	case got.IsIn(sent...):
		out.takeData()
		// A network may pass on a repeated element as it came.
		for range sent[1:] {
			if out.peekData().IsIn(sent...) {
				out.takeData()
			}
		}
	default:
		j.expectData(rule, sent[0], out)
	}
}

// forbidData demands that the data of in does not reach the other user, whole or
// in part. It reports whether there was data and it was discarded.
func (j *Judge) forbidData(rule rules.ID, in *message) bool {
	if len(in.Data) == 0 {
		return false
	}
	j.exercise(rule)
	for _, m := range j.out {
		if !m.leg.faces(in.leg) || !in.startsWith(m.newsOf(in).data) {
			continue
		}
		m.explained = m.explained || m.Type == codec.MsgUserInformation
		j.breach(rule, rules.DataDelivered, m, "no user data to "+m.at.String(), m.to()+" with "+m.takeData().String())
		return false
	}
	return true
}

// startsWith reports whether data is some user data of m, or the start of it.
func (m *message) startsWith(data uus.Data) bool {
	return data != nil && slices.ContainsFunc(m.Data, func(sent uus.Data) bool { return bytes.HasPrefix(sent, data) })
}
