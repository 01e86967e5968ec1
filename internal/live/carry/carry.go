// Package carry sums up what a path has carried. It claims nothing that was not tried.
package carry

import (
	"maps"
	"slices"
	"sync"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// MostData is what ISDN carries after the discriminator (RFC 7434 3.1).
const MostData = 128

// A Way is a message and its direction.
type Way uint8

// The ways.
const (
	Offer Way = iota
	Ringing
	Answer
	Refusal
	CallersBye
	CalledsBye
	Transfer
	Redirection
	ways
)

var wayNames = [ways]struct{ message, from string }{
	{"INVITE", "caller"}, {"180", "called"}, {"200", "called"}, {"refusal", "called"},
	{"BYE", "caller"}, {"BYE", "called"}, {"REFER", "called"}, {"302", "called"},
}

func (w Way) String() string {
	if w == CallersBye || w == CalledsBye {
		return "BYE from the " + [...]string{"caller", "called end"}[w-CallersBye]
	}
	return wayNames[w].message
}

// A Trial is one piece of data that was sent, and what came of it.
type Trial struct {
	Way     Way
	Form    scenario.HeaderForm
	Outcome hop.Outcome
	// Why is for an outcome of Unchecked.
	Why string
	// Sent and Got start with the discriminator. Got is empty if nothing came.
	Sent, Got []byte
}

// A Tally is safe for concurrent use. Its zero value is empty.
type Tally struct {
	mu                     sync.Mutex
	ways                   [ways]Message
	discriminators, octets [256]fate
	forms                  map[scenario.HeaderForm]fate
	// lengths has, for each way, those that were judged, and blocked those of the offers that were not.
	lengths   [ways]map[int]bool
	blocked   map[int]bool
	calls     int
	failures  map[string]int
	notes     []Note
	exercised map[model.RuleName]int
}

// A Note is damage that a standard allows.
type Note struct {
	// Violation is the first of Count that are allowed for the reason Why.
	model.Violation
	Why   string
	Count int
}

// Add counts a trial.
func (t *Tally) Add(trial Trial) {
	t.mu.Lock()
	defer t.mu.Unlock()
	m, length := &t.ways[trial.Way], len(trial.Sent)-1
	switch m.Sent++; trial.Outcome {
	case hop.Unchecked:
		m.Unchecked, m.WhyUnchecked = m.Unchecked+1, trial.Why
		if trial.Way == Offer {
			set(&t.blocked, length, true)
		}
		return
	case hop.Carried:
		m.Carried, m.Longest = m.Carried+1, max(m.Longest, length)
	case hop.Harmed:
		m.Harmed++
	case hop.Excused:
		m.Discarded++
	}
	isWhole := trial.Outcome == hop.Carried
	set(&t.lengths[trial.Way], length, true)
	for _, way := range trial.Form.Each() {
		set(&t.forms, way, t.forms[way].after(&trial, isWhole))
	}
	for at, b := range trial.Sent {
		values := &t.octets
		if at == 0 {
			values = &t.discriminators
		}
		// An octet that is still in its place got through, whatever befell the others.
		// A discard that is allowed has another reason than the values.
		if arrived := isWhole || at < len(trial.Got) && trial.Got[at] == b; arrived || trial.Outcome == hop.Harmed {
			values[b] = values[b].after(&trial, arrived)
		}
	}
}

// AddCall counts a call. failure says why it did not reach the far end, or is "".
func (t *Tally) AddCall(failure string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	const mostKinds = 20
	if t.calls++; failure == "" {
		return
	} else if len(t.failures) >= mostKinds && t.failures[failure] == 0 {
		failure = "others"
	}
	set(&t.failures, failure, t.failures[failure]+1)
}

// AddNote counts damage that is allowed for a reason.
func (t *Tally) AddNote(v *model.Violation, why string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	i := slices.IndexFunc(t.notes, func(n Note) bool { return n.Why == why })
	if i < 0 {
		i, t.notes = len(t.notes), append(t.notes, Note{Violation: *v, Why: why})
	}
	t.notes[i].Count++
}

// Exercise counts a test of a rule.
func (t *Tally) Exercise(rule model.RuleName) {
	t.mu.Lock()
	defer t.mu.Unlock()
	set(&t.exercised, rule, t.exercised[rule]+1)
}

// Exercised returns how often each rule that a path can break was put to the test.
func (t *Tally) Exercised() map[model.RuleName]int {
	t.mu.Lock()
	defer t.mu.Unlock()
	all := map[model.RuleName]int{"s1-setup-data": 0, "s1-alerting-data": 0, "s1-connect-data": 0, "s1-clearing-data": 0, "data-origin": 0}
	maps.Copy(all, t.exercised)
	return all
}

func set[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// A fate is what has come of one value or form.
type fate struct {
	carried bool
	// lostIn has, for each way, the size of the shortest data with which it was lost, or 0.
	lostIn [ways]int
}

func (f fate) after(trial *Trial, arrived bool) fate {
	if shortest := &f.lostIn[trial.Way]; arrived {
		f.carried = true
	} else if *shortest == 0 || len(trial.Sent) < *shortest {
		*shortest = len(trial.Sent)
	}
	return f
}

// isLost reports whether it never arrived, and was lost where other data as long got through.
func (t *Tally) isLost(f fate) bool {
	for way, size := range f.lostIn {
		if m := &t.ways[way]; !f.carried && size > 0 && m.Carried > 0 && size-1 <= m.Longest {
			return true
		}
	}
	return false
}
