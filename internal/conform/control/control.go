// Package control places the plainest calls, to tell a target that passes from one that
// was never put to the test. A network may refuse any one call, and a terminal any one
// request, so the model cannot tell the two apart.
package control

import (
	"cmp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Calls places calls on one target. Each method resets it.
type Calls struct {
	Target   target.Target
	Profile  *profile.Profile
	Settings profile.Settings
	// Avoid, if it is set, says whether the step at an index is known to stop the target.
	Avoid func(*scenario.Scenario, int) bool
	// Found, if it is set, is given each fault of the calls.
	Found func(*scenario.Scenario, *scenario.Fault, []scenario.Turn) error

	player *scenario.Player
}

func (c *Calls) isTerminal() bool { return c.Target.Describe().Role == codec.User }

func (c *Calls) inRealTime() bool { return c.Target.Describe().Clock != nil }

// tries is how often a call must be refused, as a target may be busy now and then.
func (c *Calls) tries() int {
	if c.inRealTime() {
		return 3
	}
	return 24
}

// play returns nil if the steps are to be avoided.
func (c *Calls) play(steps ...scenario.Step) (*scenario.Result, error) {
	s := &scenario.Scenario{Profile: c.Profile, Settings: c.Settings, Role: c.Target.Describe().Role, Steps: steps}
	// A reset follows each play, and a leak stops the target there.
	whole := *s
	whole.Steps = slices.Concat(steps, []scenario.Step{{Kind: scenario.Reset}})
	for i := range whole.Steps {
		if c.Avoid != nil && c.Avoid(&whole, i) {
			return nil, nil
		}
	}
	if c.player == nil {
		c.player = scenario.NewPlayer(c.Target)
	}
	r, err := c.player.Record(s)
	for i := 0; err == nil && c.Found != nil && i < len(r.Faults); i++ {
		err = c.Found(s, &r.Faults[i], r.Turns)
	}
	return r, err
}

func send(from codec.Interface, t codec.MessageType, data scenario.Octets) scenario.Step {
	return scenario.Step{From: from, Message: scenario.Message{Type: t, UserUser: data, HasUserUser: data != ""}}
}

// A refusal is what a lone step draws each time in place of a call.
type refusal struct {
	// drew is "" if the call got through.
	drew string
	// faulty says that the model blames the target, and ofService that it has answered a request.
	faulty, ofService bool
}

func (c *Calls) refusalOf(step scenario.Step) (got refusal, err error) {
	for range c.tries() {
		r, err := c.play(step)
		if err != nil || r == nil || r.Offered || len(r.Turns) == 0 {
			return refusal{}, err
		}
		got = refusal{drew: "nothing", faulty: len(r.Faults) > 0}
		if m := clearingIn(c.Settings.Adjust(c.Profile), &r.Turns[0], c.Target.Describe().Role); m != nil {
			got.drew, got.ofService = strings.TrimSpace(m.Type.String()+" "+causeOf(m).words()), hasFacility(m)
		} else if c.inRealTime() || !c.isTerminal() && len(r.Turns[0].Out) > 0 {
			return refusal{}, nil // It is late, has a challenge, or will offer the call later.
		}
		if got.faulty {
			break
		}
	}
	return got, nil
}

// RefusesAll says how the target refuses even a call without UUS, or is "".
func (c *Calls) RefusesAll() (string, error) {
	got, err := c.refusalOf(send(codec.A, codec.MsgSetup, ""))
	if got.drew == "" {
		return "", err
	} else if !c.isTerminal() {
		return "it answers a plain SETUP with " + got.drew, nil
	}
	if got, err = c.refusalOf(send(codec.B, codec.MsgSetup, "")); got.drew == "" {
		return "", err
	}
	return "it neither places nor takes a plain call", nil
}

// Abilities lists the calls that a terminal goes along with. It need have none of them, but
// should keep those that it has. For a network the list is empty.
func (c *Calls) Abilities() (has []string, err error) {
	if !c.isTerminal() {
		return nil, nil
	}
	for _, call := range []call{
		{"take a plain call", send(network, codec.MsgSetup, "")},
		{"place a plain call", send(application, codec.MsgSetup, "")},
		{"place a call with user data", send(application, codec.MsgSetup, c.readable()+"a")},
	} {
		if got, err := c.refusalOf(call.step); err != nil {
			return nil, err
		} else if got.drew == "" {
			has = append(has, call.words)
		}
	}
	return has, nil
}

// The senders of a terminal's steps.
const network, application = codec.A, codec.B

// readable returns a discriminator that the target can read.
func (c *Calls) readable() scenario.Octets {
	return scenario.Octets([]byte{byte(slices.Concat(c.Target.Describe().Discriminators, []codec.Discriminator{codec.IA5})[0])})
}

// Untested says why user data has not been put to the test, or is "". exercised has the
// counts of a run, or is nil.
func (c *Calls) Untested(exercised map[model.RuleName]int) (string, error) {
	if c.isTerminal() && c.Gap(exercised) != "" {
		if err := c.askForData(); err != nil {
			return "", err
		}
	}
	if why, err := c.RefusedUUS(); why != "" || err != nil || c.player == nil {
		return why, err
	}
	all := c.player.Exercised()
	for rule := range all {
		all[rule] += exercised[rule]
	}
	return c.Gap(all), nil
}

// The rules that judge whether data arrives, or is rightly held back.
var (
	carrying = []model.RuleName{
		"s1-setup-data", "s1-alerting-data", "s1-connect-data", "s1-clearing-data", "s2-transfer", "s3-transfer",
		"s1-unsubscribed", "forwarding-data", "forwarding-barred",
	}
	sending = []model.RuleName{"user-data-sent", "user-info-sent"}
	telling = []model.RuleName{"user-data-told", "user-info-told"}
)

// Gap says which way no data has gone, by the counts, or is "".
func (c *Calls) Gap(exercised map[model.RuleName]int) string {
	none := func(rules []model.RuleName) bool {
		return !slices.ContainsFunc(rules, func(r model.RuleName) bool { return exercised[r] > 0 })
	}
	switch {
	case !c.isTerminal() && none(carrying):
		return "no call got far enough to carry any"
	case c.isTerminal() && none(sending):
		return `the terminal sent none: it refused, or gave up the call of, every "ask" that had data`
	case c.isTerminal() && none(telling):
		return "the terminal took none: it turned down, or gave up, every call on which the network sent data"
	}
	return ""
}

// askForData has a terminal send and take data in each message of a call.
func (c *Calls) askForData() error {
	data := c.readable() + "a"
	var errs error
	for _, steps := range [][]scenario.Step{
		{send(application, codec.MsgSetup, data), send(network, codec.MsgCallProceeding, ""), send(network, codec.MsgAlerting, data)},
		{send(network, codec.MsgSetup, data), send(application, codec.MsgAlerting, data), send(application, codec.MsgConnect, data)},
	} {
		_, err := c.play(steps...)
		errs = cmp.Or(errs, err)
	}
	return errs
}
