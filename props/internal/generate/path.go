package generate

import (
	"math/rand/v2"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/internal/userdata"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A Path is equipment that is reached by real calls, each of which costs time. Its sequences
// keep to implicit service 1, and go through the values of user data in an order.
type Path struct {
	// Transfer and Redirection say that B may refer the caller onward.
	Transfer, Redirection bool
}

// An ending is how a call over a path ends.
type ending uint8

const (
	callerClears ending = iota
	calledClears
	refused
	cancelled
	transferred
	redirected
)

// A pathGenerator writes one sequence for a path.
type pathGenerator struct {
	*generator
	Path
}

// A content gives the data of the message at a place in its call, from 0, or "" for none.
type content func(place int) scenario.Octets

// plainEndings is how many endings need no referral.
const plainEndings = int(refused) + 1

// A theme is what a sequence for a path varies.
type theme uint8

const (
	lengths theme = iota
	discriminators
	octets
	forms
	leftovers
	mixture
)

// themes is their order. The shares let the three sweeps come round together, in about 300 sequences.
var themes = [...]theme{octets, lengths, discriminators, leftovers, lengths, mixture, discriminators, lengths, forms, discriminators, lengths, mixture}

func (g pathGenerator) at(index int) *scenario.Scenario {
	// The first sequences try every message plainly, and then at the limits that trunks are set to.
	endings, limits := g.endings(), []int{g.most(), shortData, 2 * shortData, g.most() + 1}
	switch atLimit := index - len(endings); {
	case atLimit < 0:
		g.Steps = g.call(1, endings[index], g.letters(6))
		if index == 0 {
			g.Steps = append(g.Steps, g.call(2, callerClears, noContent)...)
		}
	case atLimit < len(limits)*plainEndings:
		g.Steps = g.call(1, ending(atLimit%plainEndings), g.letters(limits[atLimit/plainEndings]))
	default:
		g.vary(turnAt(atLimit - len(limits)*plainEndings))
	}
	return g.Scenario
}

// turnAt returns the theme at an index, and how often it has come before.
func turnAt(index int) (t theme, n int) {
	t = themes[index%len(themes)]
	for i, other := range themes {
		if other == t {
			n += index/len(themes) + when(i < index%len(themes), 1)
		}
	}
	return t, n
}

// vary writes the nth sequence of a theme.
func (g pathGenerator) vary(t theme, n int) {
	switch t {
	case lengths:
		g.sweep(n, g.most()-shortData, func(i int) scenario.Octets { return g.letters(shortData + 1 + i)(0) })
	case discriminators:
		// These have the short lengths too. A call with each ending makes eleven messages.
		next := (11*n + 2) / plainEndings
		g.sweep(n, shortData+1, func(i int) scenario.Octets {
			next++
			return scenario.Octets([]byte{byte(next - 1)}) + g.letters(i)(0)[1:]
		})
	case octets:
		g.sweep(n, 256/shortData, g.valuesFrom)
	case forms:
		g.Steps = g.call(1, g.anyEnding(), g.letters(6))
		g.dressAll(scenario.HeaderForm(1) << (n % 8))
	case leftovers:
		// What a call leaves behind shows where the next has no data: in no message, or in none after the offer.
		end := ending(n % plainEndings)
		g.Steps = append(g.call(1, end, g.letters(6)), g.call(2, end, func(place int) scenario.Octets {
			if place == 0 && n%2 == 1 {
				return g.letters(4)(place)
			}
			return ""
		})...)
	case mixture:
		g.mixed()
	}
}

// shortData is the least that trunks are set to. Data that tries anything but a length keeps to it, so that a limit hides nothing.
const shortData = 32

// most is the longest data that must be carried.
func (g pathGenerator) most() int { return g.Profile.MaxUserUser - trait.ElementOverhead }

func noContent(int) scenario.Octets { return "" }

func (g pathGenerator) endings() []ending {
	all := []ending{callerClears, calledClears, refused}
	if g.Transfer {
		all = append(all, transferred)
	}
	if g.Redirection {
		all = append(all, redirected)
	}
	return all
}

func (g pathGenerator) anyEnding() ending { return oneOf(g, g.endings()...) }

// letters is data that tells where it is from, should it come out of another call.
func (g pathGenerator) letters(n int) content {
	return func(int) scenario.Octets {
		contents := make([]byte, 1+max(n, 0))
		contents[0] = byte(codec.IA5)
		fillWithLetters(g.source, contents[1:])
		return scenario.Octets(contents)
	}
}

// sweep writes the nth call of a round through count pieces of data. One round has each in the offer
// and in ringing, and three have each in every message.
func (g pathGenerator) sweep(n, count int, piece func(i int) scenario.Octets) {
	// It is a prime, so that a round is whole, and spreads the pieces of a short run.
	const stride = 37
	turn := n
	if count%plainEndings == 0 {
		turn += n / count // Or else each piece would always have the same ending.
	}
	g.Steps = g.call(1, ending(n%plainEndings), func(place int) scenario.Octets { return piece((turn*stride + place*count/4) % count) })
}

// valuesFrom returns the ith run of octet values. They are shuffled, as one that ends the data hides those after it.
func (g pathGenerator) valuesFrom(i int) scenario.Octets {
	values := make([]byte, shortData)
	for at := range values {
		other := g.IntN(at + 1)
		values[at], values[other] = values[other], byte(i*shortData+at)
	}
	return g.letters(0)(0) + scenario.Octets(values)
}

// mixed writes one or two calls as they might come, in a row or overlapping.
func (g pathGenerator) mixed() {
	g.mood = mood{data: oneOf[percent](g, 50, 100, 100), strange: oneOf[percent](g, 0, 40, 70)}
	isRealistic := percent(40).holds(g)
	data := func(place int) scenario.Octets {
		switch {
		case place > 0 && !g.mood.data.holds(g):
			return ""
		case isRealistic:
			return scenario.Octets(userdata.Sample(g, g.most()))
		}
		return g.userUser()
	}
	first := g.call(1, oneOf(g, g.anyEnding(), g.anyEnding(), g.anyEnding(), g.anyEnding(), cancelled), data)
	var second []scenario.Step
	if percent(50).holds(g) {
		second = g.call(2, g.anyEnding(), oneOf(g, noContent, data))
	}
	overlaps := percent(50).holds(g)
	for len(first)+len(second) > 0 {
		next := &first
		if len(first) == 0 || len(second) > 0 && len(g.Steps) > 0 && overlaps && percent(60).holds(g) {
			next = &second
		}
		g.Steps, *next = append(g.Steps, (*next)[0]), (*next)[1:]
	}
	if percent(25).holds(g) {
		g.dressAll(scenario.HeaderForm(g.IntN(int(scenario.DraftPurpose))))
	}
}

func (g pathGenerator) dressAll(form scenario.HeaderForm) {
	for i := range g.Steps {
		if g.Steps[i].HasUserUser {
			g.Steps[i].Header = form
		}
	}
}

// call returns a whole call. It has data after the offer only if the offer has some (RFC 7434 7).
func (g pathGenerator) call(n scenario.CallNumber, end ending, data content) (steps []scenario.Step) {
	add := func(from codec.Interface, t codec.MessageType, data content) *scenario.Step {
		step := scenario.Step{From: from, Call: n, Message: scenario.Message{Type: t}}
		if len(steps) == 0 || steps[0].HasUserUser || end == redirected {
			step.UserUser = data(len(steps))
		}
		step.HasUserUser = step.UserUser != ""
		steps = append(steps, step)
		return &steps[len(steps)-1]
	}
	if end == redirected {
		// The new offer then has the redirection's data or none.
		add(codec.A, codec.MsgSetup, noContent)
		add(codec.B, codec.MsgReleaseComplete, data).Refers = true
		return steps
	}
	add(codec.A, codec.MsgSetup, data)
	if g.mood.data == 0 || percent(80).holds(g) {
		add(codec.B, codec.MsgAlerting, data)
	}
	switch end {
	case refused:
		add(codec.B, codec.MsgReleaseComplete, data).Cause = oneOf[codec.CauseValue](g, 0, 0, 0, 21)
	case cancelled:
		add(codec.A, codec.MsgDisconnect, noContent)
	case transferred:
		add(codec.B, codec.MsgConnect, data)
		add(codec.B, codec.MsgFacility, data).Refers = true
	default:
		add(codec.B, codec.MsgConnect, data)
		add(codec.Interface(when(end == calledClears, int(codec.B))), codec.MsgDisconnect, data)
	}
	return steps
}

func (r *Run) forPath(index int) *scenario.Scenario {
	g := newGenerator(rand.New(rand.NewPCG(r.Seed, uint64(index))), &scenario.Scenario{Profile: r.Profile}, r.Target)
	return pathGenerator{g, *r.Path}.at(index)
}

// FitsPath reports whether each step of s is one that a sequence for a path could have at
// that point. No call need be spent on any other.
func FitsPath(s *scenario.Scenario) bool {
	type state struct {
		last    codec.MessageType
		hasData bool
	}
	calls := map[scenario.CallNumber]state{}
	for i := range s.Steps {
		step := &s.Steps[i]
		c := calls[step.CallNumber()]
		isOffered, isActive := c.last == codec.MsgSetup || c.last == codec.MsgAlerting, c.last == codec.MsgConnect
		var fits bool
		switch fromB := step.From == codec.B; step.Type {
		case codec.MsgSetup:
			fits, c.hasData = !fromB, step.HasUserUser
		case codec.MsgAlerting:
			fits = fromB && c.last == codec.MsgSetup
		case codec.MsgConnect, codec.MsgReleaseComplete:
			fits = fromB && isOffered
		case codec.MsgDisconnect:
			fits = isActive || isOffered && !fromB && !step.HasUserUser
		case codec.MsgFacility:
			fits = fromB && isActive && step.Refers
		default:
		}
		mayRefer := slices.Contains([]codec.MessageType{codec.MsgFacility, codec.MsgReleaseComplete}, step.Type)
		isPlain := step.Kind == scenario.Send && step.Times() == 1 && len(step.Components) == 0 && (mayRefer || !step.Refers)
		if !fits || !isPlain || step.HasUserUser && (step.UserUser == "" || !c.hasData && !step.Refers) {
			return false
		}
		calls[step.CallNumber()] = state{step.Type, c.hasData}
	}
	return s.Role == codec.Network && len(s.Steps) > 0
}
