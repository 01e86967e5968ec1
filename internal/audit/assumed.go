package audit

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
)

var profileClues = map[*profile.Profile]string{
	profile.Q957:   "the messages are Q.931 with no PHS operation",
	profile.GSM:    "the messages are GSM call control",
	profile.PHSAir: "a request has the PHS operation, or USER INFORMATION a national discriminator",
	profile.PHSCS:  "there are operations of a PHS cell station, or a national discriminator and only service 1",
}

func (a *auditor) assume() {
	r, t := &a.report, &a.tally
	say := func(format string, args ...any) { r.Assumed = append(r.Assumed, fmt.Sprintf(format, args...)) }
	for _, p := range r.Profiles {
		why := profileClues[p] + " (--profile)"
		if p == a.Profile {
			why = "--profile says so"
		}
		say("The profile is %s (%s): %s.", p.Name, p.Standard, why)
	}
	if a.Settings.Discriminator == 0 {
		for _, d := range t.discriminators {
			say("Messages with the national discriminator 0x%02x are call control of PHS (--set discriminator).", uint8(d))
		}
	}
	for c := clues - 1; c < clues; c-- {
		if s := &t.sides[c]; s.calls > 0 {
			override := " (--network)"
			if c == flag {
				override = ""
			}
			others := ""
			if s.calls > 1 {
				others = fmt.Sprintf(" The sides of %s go by this.", report.Count(s.calls, "call leg"))
			}
			say("Which side is the network: %s is from the %s; %s%s.%s", r.place(s.trace, s.frame), s.sender, clueWords[c], override, others)
		}
	}
	if r.Paired > 0 {
		say("%s on more than one leg, and checked from box to box (--pair).", were(r.Paired, "call", "seen"))
		if !slices.Contains(a.Given, profile.KeyUnsubscribed) && len(r.Profiles) > 0 {
			say("The caller subscribes to service 1, unless the network says otherwise (--set unsubscribed=1).")
		}
	} else if r.Calls > 0 {
		say("No call was seen on more than one leg, so delivery was not checked end to end (--pair).")
	}
	for _, clock := range t.clocks {
		say("%s", clock)
	}
	if t.untimed < r.Messages-t.h225 {
		say("Timers may be off, and messages may cross, by %v (--tolerance).", a.Tolerance)
	}
}

func were(n int, noun, participle string) string {
	if n == 1 {
		return "1 " + noun + " was " + participle
	}
	return report.Count(n, noun) + " were " + participle
}

func (a *auditor) warn() {
	r, t := &a.report, &a.tally
	for _, in := range r.Traces {
		for _, warning := range in.Warnings {
			r.Warnings = append(r.Warnings, in.Name+": "+warning)
		}
	}
	if a.Profile != nil && len(r.Profiles) > 0 && !slices.Contains(r.Profiles, a.Profile) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("no message is of the profile %s, so the calls were judged as %s", a.Profile.Name, r.Profiles[0].Name))
	}
	swapped := t.sides[overruled]
	for _, w := range []struct {
		places
		text string
	}{
		{t.redirected, "the trace's directions contradict the calls in it, so the calls say who sent what"},
		{places{swapped.calls, swapped.trace, swapped.frame}, "the trace's directions contradict the calls in it, so its user is taken for the network"},
		{t.foreign, fmt.Sprintf("%s not judged, as the discriminator is not 0x%02x", were(t.foreign.count, "message", "counted but"), uint8(a.Settings.Discriminator))},
	} {
		if w.count > 0 {
			r.Warnings = append(r.Warnings, "from "+r.place(w.trace, w.frame)+": "+w.text)
		}
	}
	for _, limit := range []struct {
		n                      int
		noun, participle, rest string
	}{
		{t.h225, "message", "H.225", ", whose User-user element is not UUS"},
		{t.untimed, "message", "without a time", ", so no timer was judged there"},
		{t.incomplete, "message", "incomplete in the trace", "; such a call is judged only message by message from there"},
		{t.gaps, "gap", "found in the trace", "; the calls across one are judged only message by message from there"},
		{t.midCall, "call leg", "joined after SETUP", ", and judged only message by message"},
		{t.oneWay, "call leg", "seen in one direction only", ", and judged only message by message"},
		{t.ambiguous, "call", "not followed all the way", ", as another call may fit as well (--pair)"},
		{t.crowded, "call leg", "ended early", ", as too many were open"},
		{t.untied, "handover", "tied to no call with another end in view", ", so data was not followed across it"},
		{t.cut, "call", "too long to hold", "; only the first part was checked end to end"},
	} {
		if limit.n > 0 {
			r.Assumed = append(r.Assumed, were(limit.n, limit.noun, limit.participle)+limit.rest+".")
		}
	}
}
