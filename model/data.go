package model

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// userData is the contents of a User-user element: the discriminator, then the
// data. It is nil for none.
type userData []byte

// cloneData copies data that must outlive the step.
func cloneData(list []userData) []userData {
	clone := make([]userData, len(list))
	for i, d := range list {
		clone[i] = slices.Clone(d)
	}
	return clone
}

// String gives the size and the start of the data, in printable ASCII.
func (d userData) String() string {
	const shown = 12
	if d == nil {
		return "no user data"
	}
	data, more := []byte(d[1:]), ""
	if len(data) > shown {
		data, more = data[:shown], "..."
	}
	size := fmt.Sprintf("%d octets", len(d)-1)
	if len(data) == 1 {
		size = "1 octet"
	}
	switch {
	case len(data) == 0:
		return fmt.Sprintf("discriminator 0x%02x and no data", d[0])
	case codec.Discriminator(d[0]) == codec.IA5:
		return fmt.Sprintf("%s of IA5 data %+q%s", size, data, more)
	default:
		return fmt.Sprintf("%s of data %x%s with discriminator 0x%02x", size, data, more, d[0])
	}
}

func (m *message) isOversized(d userData) bool {
	const identifierAndLength = 2
	return identifierAndLength+len(d) > m.limit
}

// fitting returns the user data of m that is within the size limit.
func (m *message) fitting() []userData {
	if !slices.ContainsFunc(m.data, m.isOversized) {
		return m.data
	}
	return slices.DeleteFunc(slices.Clone(m.data), m.isOversized)
}

// isAllOversized reports whether m has data, and no element that a network may pass on.
// An empty one holds no data, but may be the one that counts (5.8.5.2).
func (m *message) isAllOversized() bool {
	return len(m.data) > 0 && len(m.fitting()) == 0 &&
		!slices.ContainsFunc(m.Elements, func(e codec.Element) bool { return e.Is(codec.IEUserUser) && len(e.Contents) == 0 })
}

func contains(list []userData, d userData) bool {
	return slices.ContainsFunc(list, func(other userData) bool { return bytes.Equal(d, other) })
}

// expectData demands that the message out carries the data sent.
func (j *Judge) expectData(rule ruleID, sent userData, out *message) {
	j.exercise(rule)
	got := out.takeData()
	if bytes.Equal(got, sent) {
		return
	}
	if got == nil {
		// Should it turn up later, that is the same fault.
		out.leg.held = heldData{data: []userData{slices.Clone(sent)}}
	}
	j.breach(rule, differenceOf(sent, got), out, out.to()+" with "+sent.String(), out.to()+" with "+got.against(sent))
	v := &j.violations[len(j.violations)-1]
	v.Sent, v.Got = string(sent), string(got)
}

// differenceOf names the way in which got is not the data sent.
func differenceOf(sent, got userData) Symptom {
	switch {
	case got == nil:
		return DataDropped
	case bytes.HasPrefix(sent, got):
		return DataCut
	}
	return DataAltered
}

// against is String, and says where d parts from the data sent if that is partway.
func (d userData) against(sent userData) string {
	if same := commonPrefix(d, sent); same > 0 && same < len(d) {
		return fmt.Sprintf("%s, which differs from octet %d on", d, same)
	}
	return d.String()
}

func commonPrefix(a, b userData) int {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// permitData lets out, which may be nil, carry one of the data sent or none.
func (j *Judge) permitData(rule ruleID, sent []userData, out *message) {
	switch got := out.peekData(); {
	case got == nil || len(sent) == 0:
	case contains(sent, got):
		out.takeData()
		// A network may pass on a repeated element as it came.
		for range sent[1:] {
			if contains(sent, out.peekData()) {
				out.takeData()
			}
		}
	default:
		j.expectData(rule, sent[0], out)
	}
}

// forbidData demands that the data of in does not reach the other user, whole or
// in part. It reports whether there was data and it was discarded.
func (j *Judge) forbidData(rule ruleID, in *message) bool {
	if len(in.data) == 0 {
		return false
	}
	j.exercise(rule)
	for _, m := range j.out {
		if !m.leg.faces(in.leg) || !in.startsWith(m.peekData()) || m.leg.isDue(m) {
			continue
		}
		if m.Type == codec.MsgSetup && in.Type != codec.MsgSetup && in.leg.call.mayOffer(m.peekData()) {
			continue // A late offer has the data of the SETUP, which may be alike.
		}
		m.explained = m.explained || m.Type == codec.MsgUserInformation
		j.breach(rule, dataDelivered, m, "no user data to "+m.at.String(), m.to()+" with "+m.takeData().String())
		return false
	}
	return true
}

// startsWith reports whether data is some user data of m, or the start of it.
func (m *message) startsWith(data userData) bool {
	return data != nil && slices.ContainsFunc(m.data, func(sent userData) bool { return bytes.HasPrefix(sent, data) })
}

// isDue reports whether the data in m is what an earlier step left to deliver or
// to repeat on l.
func (l *leg) isDue(m *message) bool {
	data := m.peekData()
	return contains(l.held.data, data) || l.last.kind == m.Type && bytes.Equal(l.last.data, data)
}
