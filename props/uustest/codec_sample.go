package uustest

import (
	"bytes"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The values that a sample has where they do not matter.
const plainDiscriminator, plainOctet = byte(codec.IA5), 'a'

// A sample is user data, and a number that says how a rule is to damage its element.
type sample struct {
	value
	damage int
}

func plainData(n int) []byte { return bytes.Repeat([]byte{plainOctet}, n) }

func plain(n, damage int) sample { return sample{value{plainDiscriminator, plainData(n)}, damage} }

func (v value) element() []byte {
	return append([]byte{identifier, byte(len(v.octets) + 1), v.discriminator}, v.octets...)
}

// simpler yields samples with less data or damage, and then with plainer or lower octets.
func (s sample) simpler() iter.Seq[sample] {
	return func(yield func(sample) bool) {
		with := func(discriminator byte, data []byte, damage int) bool {
			return yield(sample{value{discriminator, data}, damage})
		}
		for size := len(s.octets); size > 0; size /= 2 {
			// In a long sample only the length is likely to matter.
			for at := 0; at+size <= len(s.octets) && at <= mostData; at += size {
				if !with(s.discriminator, slices.Concat(s.octets[:at], s.octets[at+size:]), s.damage) {
					return
				}
			}
		}
		for damage := range s.damage {
			if !with(s.discriminator, s.octets, damage) {
				return
			}
		}
		for _, discriminator := range simplerOctets(s.discriminator, plainDiscriminator) {
			if !with(discriminator, s.octets, s.damage) {
				return
			}
		}
		for at := range s.octets {
			for _, octet := range simplerOctets(s.octets[at], plainOctet) {
				if !with(s.discriminator, slices.Concat(s.octets[:at], []byte{octet}, s.octets[at+1:]), s.damage) {
					return
				}
			}
		}
	}
}

// simplerOctets returns the simplest octet and all those below b, unless b is the simplest.
func simplerOctets(b, simplest byte) []byte {
	if b == simplest {
		return nil
	}
	all := []byte{simplest}
	for lower := range b {
		all = append(all, lower)
	}
	return all
}

// grid yields a sample for each row and column.
func grid(rows, columns int, at func(row, column int) sample) iter.Seq[sample] {
	return func(yield func(sample) bool) {
		for i := range rows * columns {
			if !yield(at(i/columns, i%columns)) {
				return
			}
		}
	}
}

// A sampler gives families of samples.
type sampler struct {
	// limit is the most octets of data, and runs the number of random samples.
	limit, runs int
	seed        uint64
}

const octetValues = 256

func lengths(from, to int) iter.Seq[sample] {
	return grid(to-from+1, 1, func(n, _ int) sample { return plain(from+n, 0) })
}

// sizes are the least, a middling and the greatest lengths of data.
func (s sampler) sizes() []int {
	return []int{0, min(1, s.limit), min(2, s.limit), s.limit / 2, s.limit}
}

// discriminators has each with data of several lengths.
func (s sampler) discriminators() iter.Seq[sample] {
	sizes := s.sizes()
	return grid(len(sizes), octetValues, func(i, d int) sample { return sample{value: value{byte(d), plainData(sizes[i])}} })
}

// places has each octet first, in the middle and last, in data of several lengths.
func (s sampler) places() iter.Seq[sample] {
	const places = 3
	sizes := slices.DeleteFunc(s.sizes(), func(n int) bool { return n == 0 })
	return grid(len(sizes)*places, octetValues, func(i, octet int) sample {
		data := plainData(sizes[i/places])
		data[i%places*(len(data)-1)/2] = byte(octet)
		return sample{value: value{octets: data}}
	})
}

// pairs has each octet under each discriminator.
func pairs() iter.Seq[sample] {
	return grid(octetValues, octetValues, func(d, octet int) sample { return sample{value: value{byte(d), []byte{byte(octet)}}} })
}

// random has data from few octets or from many, so that it also holds runs and common pairs.
func (s sampler) random() iter.Seq[sample] {
	const awkward = "\x00\x7e\x7d\xff\x80\r\n %\\\"0a\xc3\xa9"
	r := rand.New(rand.NewPCG(s.seed, 0))
	return grid(s.runs, 1, func(run, _ int) sample {
		data := make([]byte, r.IntN(s.limit+1))
		for i := range data {
			if data[i] = byte(r.Uint32()); run%2 == 0 {
				data[i] = awkward[r.IntN(len(awkward))]
			}
		}
		return sample{value: value{[]byte{0, plainDiscriminator, byte(r.Uint32())}[run%3], data}}
	})
}

// oversized goes on to lengths that look small again in one octet, and in two.
func (s sampler) oversized() []iter.Seq[sample] {
	const wide = 1 << 16
	justOver := grid(octetValues, 1, func(d, _ int) sample { return sample{value: value{byte(d), plainData(s.limit + 1)}} })
	return []iter.Seq[sample]{lengths(s.limit+1, 2*octetValues+s.limit), justOver, lengths(wide, wide)}
}

// cuts has every length that an element can claim, with every number of octets missing.
func cuts() iter.Seq[sample] { return grid(mostData+1, mostData+overhead+1, plain) }

// identifiers has each on elements of a few lengths.
func (s sampler) identifiers() iter.Seq[sample] {
	return grid(min(s.limit, overhead)+1, octetValues, plain)
}

// followed has a few octets after each length.
func (s sampler) followed() iter.Seq[sample] { return grid(s.limit+1, overhead+1, plain) }

// stubs has each octet alone, and before one or two more.
func stubs() iter.Seq[sample] {
	return grid(overhead, octetValues, func(n, first int) sample {
		return sample{value: value{octets: append([]byte{byte(first)}, plainData(n)...)}}
	})
}
