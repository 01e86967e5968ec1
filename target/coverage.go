package target

import (
	"encoding/hex"
	"errors"
	"strconv"
	"strings"
)

// coverageWord is the key in hello, and the request.
const coverageWord, comparisonsWord = "coverage", "comparisons"

// An Instrumented target says what its code has done since the last Reset, and so guides
// a search. It is asked only if its description has Coverage.
type Instrumented interface {
	// Coverage may leave out the points that it has returned before.
	Coverage() (Coverage, error)
	// Comparisons may return any part of those that were made, or none.
	Comparisons() ([]Comparison, error)
}

// A Point is a word that names something in the target's code. It must name the same in
// every copy of the target.
type Point string

// Coverage is what a target has reached.
type Coverage struct {
	// Edges are places in its code. Features are any other progress, such as the turns of a loop.
	Edges, Features []Point
}

// A Comparison is two operands that a target found to differ. One that cannot tell which of
// them came from a message gives a Comparison for each.
type Comparison struct {
	// Had and Wanted are octets. A number may have either byte order.
	Had, Wanted string
	// Site, if it is not empty, is where they were compared. A feature of the same name says
	// that they have once been equal there.
	Site Point
	// Turn, if it is not 0, is the message or wait in which they were, counted from 1 after Reset.
	Turn int
}

// Coverage implements [Instrumented].
func (p *Process) Coverage() (c Coverage, _ error) {
	err := p.inspect(coverageWord, c.parseLine)
	return c, err
}

// Comparisons implements [Instrumented].
func (p *Process) Comparisons() (all []Comparison, _ error) {
	err := p.inspect(comparisonsWord, func(line []byte) error {
		c, err := parseComparison(line)
		all = append(all, c)
		return err
	})
	return all, err
}

// inspect leaves a failure to the next Reset, where it counts against the scenario just played.
func (p *Process) inspect(request string, take func(line []byte) error) error {
	if p.lateFailure != nil {
		return nil //nolint:nilerr // The next Reset returns it.
	}
	p.request = append(append(p.request[:0], request...), '\n')
	err := p.ask(p.limit(), take)
	if f, ok := errors.AsType[*Failure](err); ok {
		p.lateFailure = f
		return nil
	}
	return err
}

func (c *Coverage) parseLine(line []byte) error {
	switch kind, rest := cutWord(line); string(kind) {
	case "edges":
		c.Edges = append(c.Edges, convert[Point](strings.Fields(string(rest)))...)
	case "features":
		c.Features = append(c.Features, convert[Point](strings.Fields(string(rest)))...)
	default:
		return errors.New(`expected "edges WORD ...", "features WORD ..." or "."`)
	}
	return nil
}

var errComparison = errors.New(`expected "compared HEX HEX", perhaps with a site and then a turn, or "."`)

func parseComparison(line []byte) (c Comparison, _ error) {
	words := strings.Fields(string(line))
	if len(words) < 3 || len(words) > 5 || words[0] != "compared" {
		return c, errComparison
	}
	words = append(words, []string{"", "0"}[len(words)-3:]...)
	had, hadErr := hex.DecodeString(words[1])
	wanted, wantedErr := hex.DecodeString(words[2])
	turn, turnErr := strconv.ParseUint(words[4], 10, 31)
	if errors.Join(hadErr, wantedErr, turnErr) != nil {
		return c, errComparison
	}
	return Comparison{Had: string(had), Wanted: string(wanted), Site: Point(words[3]), Turn: int(turn)}, nil
}
