package main

import (
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// planted skips the test where the kit cannot be built, but never in CI.
func planted(t *testing.T, name string, makeArgs ...string) (adapter string, faults int) {
	t.Helper()
	for _, program := range []string{"make", "addr2line", strings.TrimPrefix(makeArgs[0], "CC=")} {
		if _, err := exec.LookPath(program); (err != nil || runtime.GOOS != "linux") && os.Getenv("CI") == "" {
			t.Skip("needs Linux and", program)
		}
	}
	all := plantings()
	p := all[slices.IndexFunc(all, func(p planting) bool { return p.name == name })]
	adapter, err := p.build(t.TempDir(), makeArgs...)
	if err != nil {
		t.Fatal(err)
	}
	return adapter, p.faults
}

func started(t *testing.T, adapter string) *target.Process {
	t.Helper()
	process, err := target.Start([]string{adapter}, answerTimeout)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = process.Close() })
	return process
}

func TestPlantedFaultsAreFoundAndShrunk(t *testing.T) {
	for _, c := range []struct {
		planting, compiler string
		repros             []string
	}{
		{"memcmp", "clang", []string{`A SETUP data "MAGIC!"`}},
		{"words", "gcc", []string{`A SETUP data d100feca0df0`}},
		{"table", "clang", []string{`A SETUP data "ZZZ\xe1Z\x02"`}},
		{"switch", "gcc", []string{`A SETUP data f1a233c405e6`}},
		{"table-to-its-end", "gcc", []string{`A SETUP data "aaaZq8#kP"`}},
		{"offset-and-length", "clang", []string{`A SETUP data "a"*40 10fe6b778003 "a"*74`}},
		{"garbled", "gcc", []string{"B raw 000000000000\n"}},
		{"leak-behind-octets", "gcc", []string{"A SETUP data \"KEEPME\"\nreset"}},
		{"leak", "clang", []string{"A DISCONNECT data \"a\"\nreset"}},
		{"shallow-and-deep", "gcc", []string{
			`A SETUP data "a"*100`, `A SETUP data c0ffee15600d`, `A SETUP display "a"*17`, `A SETUP calling-number `, `A SETUP called-number `,
		}},
	} {
		t.Run(c.planting, func(t *testing.T) {
			t.Parallel()
			adapter, faults := planted(t, c.planting, "CC="+c.compiler)
			result, err := search(t.Context(), adapter, faults, props.Options{Seed: 1, Runs: props.DefaultRuns})
			if err != nil || len(result.Findings) != len(c.repros) {
				t.Fatalf("%d findings, want %d; %v", len(result.Findings), len(c.repros), err)
			}
			player := scenario.NewPlayer(started(t, adapter))
			for _, f := range result.Findings {
				_, steps, _ := strings.Cut(f.Scenario.String(), "\n\n")
				isMinimal := slices.ContainsFunc(c.repros, func(repro string) bool { return strings.HasPrefix(steps, repro) })
				if !isMinimal || f.Flaky || !strings.Contains(f.Cause(), "in uus_receive stack.c:") {
					t.Errorf("%s (flaky: %v) has the repro\n%s", f.Cause(), f.Flaky, steps)
				}
				if again, err := player.Play(f.Scenario); err != nil || len(again.Faults) != 1 {
					t.Errorf("%s does not replay: %v", steps, err)
				}
			}
		})
	}
}

func TestAnUnguidedSearchMissesWhatGuidanceFinds(t *testing.T) {
	t.Parallel()
	adapter, faults := planted(t, "memcmp", "CC=gcc")
	result, err := search(t.Context(), adapter, faults, props.Options{Seed: 1, Runs: 500, Unguided: true})
	if err != nil || len(result.Findings) != 0 || result.Guidance != nil {
		t.Errorf("got %+v, %v", result.Report, err)
	}
}

func TestASoundStackPasses(t *testing.T) {
	for planting, compiler := range map[string]string{"none": "clang", "growing-cache": "gcc"} {
		t.Run(planting, func(t *testing.T) {
			t.Parallel()
			adapter, _ := planted(t, planting, "CC="+compiler)
			result, err := search(t.Context(), adapter, 0, props.Options{Seed: 1, Runs: 300})
			if err != nil || len(result.Findings) != 0 || result.edges < 100 {
				t.Errorf("%d findings and %d edges; %v", len(result.Findings), result.edges, err)
			}
		})
	}
}

func TestTheNameSaysIfLeaksAreNotChecked(t *testing.T) {
	adapter, _ := planted(t, "none", "CC=gcc")
	const warning = "(not checked for leaks)"
	checked := started(t, adapter).Describe().Name
	t.Setenv("ASAN_OPTIONS", "detect_leaks=0")
	if unchecked := started(t, adapter).Describe().Name; strings.Contains(checked, warning) || unchecked != checked+" "+warning {
		t.Errorf("got %q and %q", checked, unchecked)
	}
}

// A counted adapter notes how often it exits in a reset.
type counted struct {
	*target.Process
	exits int
}

func (c *counted) Reset(p *profile.Profile, s profile.Settings) error {
	err := c.Process.Reset(p, s)
	if err != nil {
		c.exits++
	}
	return err
}

func TestALeakInEveryCallCostsFewRestarts(t *testing.T) {
	t.Parallel()
	adapter, _ := planted(t, "leak-in-every-message", "CC=gcc")
	x := &counted{Process: started(t, adapter)}
	result, err := props.Check(t.Context(), x, props.Options{Seed: 1, Runs: 1, Unguided: true})
	if err != nil || len(result.Findings) != 1 || x.exits > 200 {
		t.Errorf("%d findings after %d exits; %v", len(result.Findings), x.exits, err)
	}
}
