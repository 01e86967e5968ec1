package uustest

import (
	"bytes"
	"fmt"
	"slices"
)

// A call is one use of a codec, and what came of it.
type call struct {
	decodes bool
	// in is the argument and out the result. An element has no discriminator beside it.
	in, out value
	err     error
	// panicked describes a panic, and scribbled says that the codec wrote to its argument.
	panicked  string
	scribbled bool
}

// A value is user data, or with no discriminator an element.
type value struct {
	discriminator byte
	octets        []byte
}

// encode gives c the data with octets of another's behind it, as when it is part of a message.
func encode(c Codec, data value) *call {
	k := &call{in: data}
	k.lend([]byte{0xA5, 0xA5, 0xA5, 0xA5}, func(lent []byte) { k.out.octets, k.err = c.Encode(data.discriminator, lent) })
	return k
}

// decode gives c the element with no room behind it, so that reading past its end panics.
func decode(c Codec, element []byte) *call {
	k := &call{decodes: true, in: value{octets: element}}
	k.lend(nil, func(lent []byte) { k.out.discriminator, k.out.octets, k.err = c.Decode(lent) })
	return k
}

func (k *call) lend(behind []byte, method func(lent []byte)) {
	whole := slices.Concat(k.in.octets, behind)
	lent := slices.Clip(slices.Clone(whole))
	k.panicked = catch(func() { method(lent[:len(k.in.octets)]) })
	k.scribbled = !bytes.Equal(lent, whole)
}

// gives judges a call that must return want.
func (k *call) gives(want value) *codecFault {
	switch {
	case k.panicked != "" || k.err != nil || !k.out.equal(want):
		return k.fault(want.show(k.decodes))
	case k.scribbled:
		return &codecFault{changesArgument, k.String(), "the caller's octets as they were", "a write to the argument, or just past its end"}
	}
	return nil
}

// givesOrRefuses judges a call that may return want or an error.
func (k *call) givesOrRefuses(want value) *codecFault {
	if k.err != nil {
		return nil
	}
	fault := k.gives(want)
	if fault != nil && fault.symptom != changesArgument {
		fault.allowed += ", or an error"
	}
	return fault
}

// refuses judges a call that must return an error.
func (k *call) refuses() *codecFault {
	if k.err != nil {
		return nil
	}
	return k.fault("an error")
}

func (k *call) fault(allowed string) *codecFault {
	switch {
	case k.panicked != "":
		return &codecFault{panics, k.String(), allowed, k.panicked}
	case k.err != nil:
		return &codecFault{refuses, k.String(), allowed, fmt.Sprintf("the error %q", k.err)}
	}
	return &codecFault{givesWrongResult, k.String(), allowed, k.out.show(k.decodes)}
}

func (k *call) String() string {
	if k.decodes {
		return "Decode(" + k.in.show(false) + ")"
	}
	return "Encode(" + k.in.show(true) + ")"
}

func (v value) equal(w value) bool {
	return v.discriminator == w.discriminator && bytes.Equal(v.octets, w.octets)
}

func (v value) show(isData bool) string {
	if isData {
		return fmt.Sprintf("%02x, %s", v.discriminator, showOctets(v.octets))
	}
	return showOctets(v.octets)
}

// showOctets gives octets in hex, and folds long runs.
func showOctets(octets []byte) string {
	const longRun = 5
	var words [][]byte
	for len(octets) > 0 {
		n := slices.IndexFunc(octets, func(b byte) bool { return b != octets[0] })
		if n < 0 {
			n = len(octets)
		}
		word := fmt.Appendf(nil, "% x", octets[:min(n, longRun)])
		if n >= longRun {
			word = fmt.Appendf(nil, "%02x*%d", octets[0], n)
		}
		words, octets = append(words, word), octets[n:]
	}
	return fmt.Sprintf("[%s]", bytes.Join(words, []byte(" ")))
}
