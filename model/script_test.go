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

// The scripts in testdata set down what networks do, right and wrong, with no
// exchange behind them:
//
//	== NAME [< EARLIER]       a case, which may go on from the end of an earlier one
//	settings KEY=VALUE ...    or: services implicit 1 ..., profile gsm, tolerance 1s
//	[Nx] MESSAGE | wait TIME  a step
//	  -> MESSAGE; MESSAGE     what a network may send; the case goes on from the first
//	  -> MESSAGE ! RULE: SYMPTOM    what it may not, and the one violation that gives
type script struct {
	name   string
	config model.Config
	steps  []scriptStep
}

type scriptStep struct {
	input     string
	reactions []reaction
}

type reaction struct{ outputs, verdict string }

func readScripts(t *testing.T) []*script {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no scripts: ", err)
	}
	var scripts []*script
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var inFile []*script
		for line := range strings.Lines(string(text)) {
			inFile = readLine(t, inFile, strings.TrimSpace(line))
		}
		scripts = append(scripts, inFile...)
	}
	return scripts
}

func readLine(t *testing.T, scripts []*script, line string) []*script {
	t.Helper()
	verb, rest, _ := strings.Cut(line, " ")
	if verb == "" || verb == "//" {
		return scripts
	}
	if verb == "==" {
		return append(scripts, newScript(t, scripts, rest))
	}
	s := scripts[len(scripts)-1]
	var err error
	switch verb {
	case "settings":
		err = s.config.Settings.SetWords(strings.Fields(rest))
	case "profile":
		s.config.Profile, err = profile.Lookup(profile.Name(rest))
	case "tolerance":
		s.config.Tolerance, err = time.ParseDuration(rest)
	case "services":
		s.config.Services, err = profile.ParseServices(strings.Fields(rest))
	case "->":
		outputs, verdict, _ := strings.Cut(rest, "!")
		step := &s.steps[len(s.steps)-1]
		step.reactions = append(step.reactions, reaction{outputs, strings.TrimSpace(verdict)})
	default:
		s.steps = append(s.steps, scriptStep{input: line})
	}
	if err != nil {
		t.Fatal(err)
	}
	return scripts
}

func newScript(t *testing.T, earlier []*script, title string) *script {
	t.Helper()
	name, base, continues := strings.Cut(title, " < ")
	s := &script{name: name, config: model.Config{Profile: profile.Q957}}
	if continues {
		i := slices.IndexFunc(earlier, func(s *script) bool { return s.name == base })
		if i < 0 {
			t.Fatalf("no case %q before %q", base, name)
		}
		s.config = earlier[i].config
		for _, step := range earlier[i].steps {
			s.steps = append(s.steps, scriptStep{step.input, step.reactions[:1]})
		}
	}
	return s
}

// judge gives the judge one step, and returns the violations in the script's words.
func judge(t *testing.T, j *model.Judge, p *profile.Profile, input string, r reaction) string {
	t.Helper()
	var out []codec.Frame
	for text := range strings.SplitSeq(r.outputs, ";") {
		if strings.TrimSpace(text) != "" {
			out = append(out, frame(t, p, text, codec.Network))
		}
	}
	var violations []model.Violation
	first, rest, _ := strings.Cut(input, " ")
	switch times, burst := strings.CutSuffix(first, "x"); {
	case first == "wait":
		d, err := time.ParseDuration(rest)
		if err != nil {
			t.Fatal(err)
		}
		violations = j.Wait(d, out)
	case burst:
		for range mustNumber[int](t, times) {
			violations = append(violations, j.Send(frame(t, p, rest, codec.User), out)...)
		}
	default:
		violations = j.Send(frame(t, p, input, codec.User), out)
	}
	var verdicts []string
	for _, v := range violations {
		verdicts = append(verdicts, string(v.Rule.Name)+": "+string(v.Symptom))
		if v.Allowed == "" || v.Came == "" || v.Output < model.NoOutput || v.Output >= len(out) {
			t.Errorf("%s -> %s: the violation does not explain itself: %+v", input, r.outputs, v)
		}
	}
	return strings.Join(verdicts, " & ")
}

func TestScripts(t *testing.T) {
	for _, s := range readScripts(t) {
		t.Run(s.name, func(t *testing.T) {
			for i, step := range s.steps {
				for _, r := range step.reactions {
					j := model.New(s.config)
					for _, before := range s.steps[:i] {
						judge(t, j, s.config.Profile, before.input, before.reactions[0])
					}
					if got := judge(t, j, s.config.Profile, step.input, r); got != r.verdict {
						t.Errorf("%s -> %s\n got %q\nwant %q", step.input, r.outputs, got, r.verdict)
					}
				}
			}
		})
	}
}

func TestEveryRuleFailsAWrongNetwork(t *testing.T) {
	// No script can stop the network. The tests of props do.
	j := model.New(model.Config{Profile: profile.Q957})
	broken := map[model.RuleName]bool{j.Exited("").Rule.Name: true, j.Hung("").Rule.Name: true}
	for _, s := range readScripts(t) {
		for _, step := range s.steps {
			for _, r := range step.reactions {
				name, _, _ := strings.Cut(r.verdict, ":")
				broken[model.RuleName(name)] = true
			}
		}
	}
	for _, p := range profile.All() {
		for _, rule := range model.Rules(p) {
			if !broken[rule.Name] {
				t.Errorf("no script breaks %s", rule.Name)
			}
		}
	}
}
