package peel

import (
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/unpack"
)

// The limits of a log that is newest first, which must be held whole.
const (
	MaxReversedLines  = 500_000
	MaxReversedOctets = 64 << 20
)

// order is the state of turning such a log round.
type order struct {
	// isKnown is set by the first times that move.
	isKnown, isReversed bool
	held                []Line
	size                int
}

// stepsOf follows the lines' own times or, if those do not move, the times at which they were logged.
func stepsOf(lines []Line) steps {
	var own, all, logged steps
	for i := range lines {
		l := &lines[i]
		if mayBeOctets := l.Stamp.IsBare() && l.Body == len(l.Text); !mayBeOctets {
			if all.add(&l.Stamp); !l.isAside || l.Stamp.Tick < time.Second { // Prose gives no fraction.
				own.add(&l.Stamp)
			}
		}
		logged.add(&l.logged)
	}
	if all.count > len(lines)/2 { // They are no asides, but follow a label.
		own = all
	}
	if own.forward+own.back == 0 {
		return logged
	}
	return own
}

func (r *Reader) oldestFirst(lines []Line) []Line {
	o := &r.order
	if !o.isKnown {
		steps := stepsOf(lines)
		if o.isKnown, o.isReversed = steps.forward+steps.back > 0, steps.goBack(); o.isReversed {
			r.warn(lines[0].Number, "the log is newest first, and is read from its end")
		} else if steps.back > 2 && !steps.goForward() {
			r.warn(lines[0].Number, "the times of the log often go back, and it is read in the order of its lines")
		}
	}
	if !o.isReversed {
		return lines
	}
	for i := range lines {
		o.size += len(lines[i].Text)
	}
	if o.held = append(o.held, lines...); len(o.held) > MaxReversedLines || o.size > MaxReversedOctets {
		r.err = fmt.Errorf("%w: a log that is newest first may have %d lines and %d octets; save it oldest first",
			unpack.ErrLimit, MaxReversedLines, MaxReversedOctets)
	}
	if !r.ended || r.err != nil {
		return nil
	}
	rest := o.held
	for _, start := range slices.Concat(r.splitter.starts, []int{r.splitter.count + 1}) {
		n := slices.IndexFunc(rest, func(l Line) bool { return l.Number >= start })
		if n < 0 {
			n = len(rest)
		}
		r.reverse(rest[:n])
		rest = rest[n:]
	}
	return o.held
}

// reverse turns one piece round, by lines or by messages as it was turned.
func (r *Reader) reverse(lines []Line) {
	parts := r.partsOf(lines)
	// Turned by lines, a message's later lines are before its first; turned by messages, after it.
	first, last := slices.Index(parts, First), len(parts)-1
	for last >= 0 && parts[last] != First {
		last--
	}
	byMessages := first >= 0 && slices.Contains(parts[last:], Later) && !slices.Contains(parts[:first], Later)
	if first >= 0 && !byMessages && !slices.Contains(parts[:first], Later) && slices.Contains(parts, Later) {
		r.warn(lines[first].Number, "nothing shows whether the log is newest first by lines or by messages; it is taken to be by lines")
	}
	start := 0
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || byMessages && parts[i] == First || !byMessages && !wereOneLine(&lines[i-1], &lines[i]) {
			slices.Reverse(lines[start:i])
			start = i
		}
	}
	slices.Reverse(lines)
}

// wereOneLine reports whether two lines came in one record, which keeps its own order.
func wereOneLine(l, next *Line) bool {
	return l.Number == next.Number && (!next.IsStamped() || l.IsStamped() && next.Stamp.Since(&l.Stamp) >= 0)
}

// partsOf asks the readers for the part of each line. If they know none, a message starts at each stamp.
func (r *Reader) partsOf(lines []Line) []Part {
	const reach = 3 // lines into which a first line may have been wrapped
	parts := make([]Part, len(lines))
	for i := range lines {
		if parts[i] = r.layouts.PartOf(lines[i].Text[lines[i].Body:]); parts[i] != First {
			continue
		}
		for j := i; j >= max(i-reach, 0) && (j == i || parts[j] == 0); j-- {
			if lines[j].IsStamped() {
				parts[i], parts[j] = 0, First
				break
			}
		}
	}
	if slices.Contains(parts, First) {
		return parts
	}
	for i := range lines {
		l := &lines[i]
		switch start := ascii.At(ascii.Unindent(l.Text), 0); {
		case l.IsStamped() || !l.logged.IsZero():
			parts[i] = First
		case ascii.IsDigit(start) || ascii.IsHexDigit(start) && !ascii.IsLetter(ascii.At(ascii.Unindent(l.Text), 2)):
			parts[i] = Later
		}
	}
	return parts
}
