package props

// A source makes every choice of the generator, so the same choices give the same
// scenario.
type source interface {
	// IntN returns a number from 0 to n-1.
	IntN(n int) int
}

// A percent is a chance out of 100.
type percent int

func (p percent) holds(s source) bool { return s.IntN(100) >= 100-int(p) }

func oneOf[T any](s source, values ...T) T { return values[s.IntN(len(values))] }

// between returns a number from least to most.
func between(s source, least, most int) int { return least + s.IntN(most-least+1) }

func anyOctet(s source) byte { return byte(s.IntN(256)) }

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
