package generate

import (
	"math"
	"math/rand/v2"
)

// A source makes every choice of the generator, so the same choices give the same
// scenario.
type source interface {
	// IntN returns a number from 0 to n-1.
	IntN(n int) int
}

// A percent is a chance out of 100.
type percent int

func (p percent) holds(s source) bool { return p > 0 && (p >= 100 || s.IntN(100) >= 100-int(p)) }

func oneOf[T any](s source, values ...T) T { return values[s.IntN(len(values))] }

// between returns a number from least to most.
func between(s source, least, most int) int { return least + s.IntN(most-least+1) }

func anyOctet(s source) byte { return byte(s.IntN(256)) }

// fill gives each octet any value, all by one choice.
func fill(s source, octets []byte) {
	stream := rand.NewPCG(uint64(s.IntN(math.MaxInt32)), 0)
	var word uint64
	for i := range octets {
		if word >>= 8; i%8 == 0 {
			word = stream.Uint64()
		}
		octets[i] = byte(word)
	}
}

func fillWithLetters(s source, octets []byte) {
	const letters = 26
	fill(s, octets)
	for i, octet := range octets {
		octets[i] = 'a' + byte(int(octet)*letters>>8)
	}
}

// An option is something to do, and how often to do it beside others.
type option struct {
	weight int
	do     func()
}

// choose does one of the options. At least one must have weight.
func choose(s source, options ...option) {
	total := 0
	for _, o := range options {
		total += o.weight
	}
	n := s.IntN(total)
	for _, o := range options {
		if n -= o.weight; n < 0 {
			o.do()
			return
		}
	}
}

// when returns the weight if the condition holds, and otherwise 0.
func when(condition bool, weight int) int {
	if condition {
		return weight
	}
	return 0
}
