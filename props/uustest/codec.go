package uustest

import (
	"cmp"
	"iter"
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
)

// A Codec writes and reads one whole User-user element, from its identifier on. What a
// method returns need only last until the next call, and may share memory with its argument.
type Codec interface {
	Encode(discriminator byte, data []byte) ([]byte, error)
	Decode(element []byte) (discriminator byte, data []byte, err error)
}

// CodecLimits are those of [CheckCodecWith]. The zero value is Q.957's.
type CodecLimits struct {
	// MaxElement is the most octets of an element, with its identifier, length and
	// discriminator: from 3 to 257. It is 131 by default, and 35 in GSM's SETUP.
	MaxElement int
}

// CheckCodec tests c alone: the octets of the element for every length, discriminator and
// octet of data, round trips, the limit of 131 octets in both directions, and damaged input.
// Each fault fails the test with its clause and the smallest call that shows it.
func CheckCodec(tb testing.TB, c Codec) {
	tb.Helper()
	CheckCodecWith(tb, c, CodecLimits{})
}

// CheckCodecWith is [CheckCodec] with other limits.
func CheckCodecWith(tb testing.TB, c Codec, limits CodecLimits) {
	tb.Helper()
	const randomSamples = 2000
	longest, o := cmp.Or(limits.MaxElement, profile.Q957.MaxUserUser), props.Options{Runs: randomSamples}
	if longest < overhead || longest > overhead+mostData {
		tb.Errorf("MaxElement is %d, not from %d to %d", longest, overhead, overhead+mostData)
		return
	}
	if err := settle(&o); err != nil {
		tb.Errorf("%v", err)
		return
	}
	tb.Logf("user data: the set cases, and %d sequences of seed %d", o.Runs, o.Seed)
	s := sampler{limit: longest - overhead, runs: o.Runs, seed: o.Seed}
	var told []codecFault
	for _, rule := range codecRules(watchCodec(tb, c), s) {
		for _, fault := range rule.faults() {
			if !slices.Contains(told, fault) {
				told = append(told, fault)
				tb.Errorf("the codec breaks %s:\n  rule     %s\n  call     %s\n  allowed  %s\n  came     %s",
					rule.clause, rule.statement, fault.call, fault.allowed, fault.came)
			}
		}
	}
}

// A codecRule is one demand on a codec.
type codecRule struct {
	clause, statement string
	// try returns nil if the codec keeps the rule for the sample, or the rule is not about it.
	try func(sample) *codecFault
	// Each family varies one thing, so that a fault in one does not hide a fault in another.
	families []iter.Seq[sample]
}

// A codecFault is a call that went wrong.
type codecFault struct {
	symptom             symptom
	call, allowed, came string
}

// A symptom is a way in which a call goes wrong.
type symptom uint8

const (
	panics symptom = iota
	refuses
	givesWrongResult
	changesArgument
)

// faults returns the least fault with each symptom in each family.
func (r *codecRule) faults() (faults []codecFault) {
	for _, family := range r.families {
		seen := map[symptom]bool{}
		for s := range family {
			if fault := r.try(s); fault != nil && !seen[fault.symptom] {
				seen[fault.symptom], faults = true, append(faults, r.shrink(s, *fault))
			}
		}
	}
	return faults
}

func (r *codecRule) shrink(s sample, fault codecFault) codecFault {
	for simpler := range s.simpler() {
		if f := r.try(simpler); f != nil && f.symptom == fault.symptom {
			return r.shrink(simpler, *f)
		}
	}
	return fault
}
