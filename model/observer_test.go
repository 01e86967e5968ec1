package model_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// The scripts in testdata/observer set down what is seen on the wire, with a tolerance of 500 ms:
//
//	== NAME [< EARLIER]      a case, which may go on from the end of an earlier one
//	profile NAME             or: settings KEY=VALUE ..., or: untimed
//	wait TIME                or: gap, before the next message; or: settle, at the end
//	[Nx] u MESSAGE           from the user, or n from the network; with A and B, the two legs of a call
//	  ... ! RULE: SYMPTOM [unless KEY] [& ...]     the faults that are marked at this message
type wireScript struct {
	name  string
	lines []string
}

func readWireScripts(t *testing.T) []wireScript {
	t.Helper()
	paths, err := filepath.Glob("testdata/observer/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no scripts: ", err)
	}
	var scripts []wireScript
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		first := len(scripts)
		for line := range strings.Lines(string(text)) {
			title, begins := strings.CutPrefix(strings.TrimSpace(line), "== ")
			name, base, continues := strings.Cut(title, " < ")
			i := slices.IndexFunc(scripts[first:], func(s wireScript) bool { return s.name == base })
			switch {
			case begins && continues && i < 0:
				t.Fatalf("no case %q before %q", base, name)
			case begins && continues:
				scripts = append(scripts, wireScript{name, slices.Clone(scripts[first+i].lines)})
			case begins:
				scripts = append(scripts, wireScript{name: name})
			case title != "":
				scripts[len(scripts)-1].lines = append(scripts[len(scripts)-1].lines, title)
			}
		}
	}
	return scripts
}

// observe returns the faults of a script. Their marks are its lines.
func observe(t *testing.T, s wireScript) []model.Fault {
	t.Helper()
	config := model.Config{Profile: profile.Q957, Tolerance: 500 * time.Millisecond}
	var legs [2][]model.Sighting
	var next model.Sighting
	var err error
	for i, line := range s.lines {
		line, _, _ = strings.Cut(line, "!")
		times := 1
		if count, rest, burst := strings.Cut(line, "x "); burst && line[0] <= '9' {
			times, line = mustNumber[int](t, count), rest
		}
		switch verb, rest, _ := strings.Cut(line, " "); verb {
		case "profile":
			config.Profile, err = profile.Lookup(profile.Name(rest))
		case "settings":
			err = config.Settings.SetWords(strings.Fields(rest))
		case "wait":
			var d time.Duration
			d, err = time.ParseDuration(rest)
			next.Time += d
		case "u", "n":
			next.From = map[string]codec.Side{"u": codec.User, "n": codec.Network}[verb]
			f := frame(t, config.Profile, rest, next.From)
			next.Octets, next.Terminal, next.Mark = f.Octets, f.Terminal, i
			legs[f.Interface], next.Gap = append(legs[f.Interface], slices.Repeat([]model.Sighting{next}, times)...), false
		default:
			next.Untimed, next.Gap = next.Untimed || verb == "untimed", verb == "gap"
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	o := model.NewObserver(config)
	if legs[codec.A] != nil && legs[codec.B] != nil {
		leg := func(at codec.Interface) model.Leg {
			return model.Leg{Track: new(model.Track), Sightings: legs[at], Until: next.Time, Together: true}
		}
		return o.FollowBoth(leg(codec.A), leg(codec.B))
	}
	var faults []model.Fault
	for _, sighting := range slices.Concat(legs[:]...) {
		faults = append(faults, o.See(sighting)...)
	}
	if faults = append(faults, o.Wait(next.Time)...); slices.Contains(s.lines, "settle") {
		faults = append(faults, o.Settle()...)
	}
	return faults
}

func TestObserverScripts(t *testing.T) {
	for _, s := range readWireScripts(t) {
		t.Run(s.name, func(t *testing.T) {
			got := make([][]string, len(s.lines))
			for _, f := range observe(t, s) {
				verdict := string(f.Rule.Name) + ": " + string(f.Symptom)
				if f.Unless != "" {
					verdict += " unless " + string(f.Unless)
				}
				got[f.Mark] = append(got[f.Mark], verdict)
				if f.Allowed == "" || f.Came == "" || f.Rule.Clause == "" || strings.HasPrefix(verdict, "user-") != (f.Side == codec.User) {
					t.Errorf("the fault does not explain itself: %+v", f)
				}
			}
			for i, line := range s.lines {
				if _, want, _ := strings.Cut(line, "! "); strings.Join(got[i], " & ") != want {
					t.Errorf("%s\n got %q", line, got[i])
				}
			}
		})
	}
}

func TestEveryWireDutyFailsAWrongUser(t *testing.T) {
	source := sourceOf(t, "observer")
	var scripts string
	for _, s := range readWireScripts(t) {
		scripts += strings.Join(s.lines, "\n")
	}
	for _, p := range profile.All() {
		for _, rule := range model.RulesFor(p, codec.User) {
			if name := string(rule.Name); strings.Contains(source, `"`+name+`"`) && !strings.Contains(scripts, " "+name+": ") {
				t.Errorf("no script breaks %s", name)
			}
		}
	}
}
