package finding

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/crash"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// evidence is what is known of the cause of a fault, beyond its repro.
type evidence struct {
	trigger trigger
	crash   *crash.Report
	// ignored is a setting without which the target does just the same, and is then right.
	ignored profile.Key
	// byChance says that stray data only happens to look like data that a user sent.
	byChance bool
	// repeats says that the fault needs two messages with equal data.
	repeats bool
	// share says on how many calls a flaky fault came.
	share string
	// metIn names the messages in which a fault on a path was met before it was shrunk.
	metIn []string
}

// longestSwept bounds the turns of a repro that is played with every value.
const longestSwept = 12

// shortWord is the most letters that are taken for any data, in a repro that a user wrote.
const shortWord = 3

// An Examiner learns the cause of a fault by playing its repro with small changes.
type Examiner struct {
	// Record plays a scenario, and Avoid holds those that are known to stop the target.
	Record func(*scenario.Scenario) (*scenario.Result, error)
	Avoid  Failures

	// sweeps spares the plays for a repro that differs from an earlier one in a value alone.
	sweeps map[string]*values
	f      *Finding
	// stopped is set once the target has failed, which makes more plays costly.
	stopped bool
	err     error
}

// Examine adds to f, whose repro is steady, what experiments show of its cause.
func (x *Examiner) Examine(f *Finding) error {
	if f.Failure != nil {
		return nil //nolint:nilerr // Each play would cost a restart.
	}
	x.f, x.stopped, x.err = f, false, nil
	if t := &f.evidence.trigger; t.kind != noTrigger {
		faults, _ := x.faultsOf(withPlainData(f.Scenario))
		alsoIfPlain := slices.ContainsFunc(faults, x.isAlike)
		// The shrinker changes one message at a time, so it may leave two with the same odd data.
		isAnyData := t.kind == length && t.value > 0 && t.value <= shortWord || isRepeated(f.Scenario, &f.Scenario.Steps[t.step])
		t.needless = alsoIfPlain && isAnyData || len(faults) > 0 && !isHarm(f.Symptom) && !alsoIfPlain
		if !t.needless && len(f.Turns) <= longestSwept {
			x.sweep(t)
		}
	}
	f.evidence.ignored, f.evidence.repeats = x.ignoredSetting(), x.needsEqualData()
	f.evidence.byChance = isStray(f.Symptom) && f.Symptom != model.DataInvented && !x.followsItsSource()
	return x.err
}

// faultsOf returns the faults in the last step of s, and its turns.
func (x *Examiner) faultsOf(s *scenario.Scenario) ([]scenario.Fault, []scenario.Turn) {
	last := len(s.Steps) - 1
	if x.stopped || x.Avoid.Explain(s, last) {
		return nil, nil
	}
	r, err := x.Record(s)
	x.err, x.stopped = err, err != nil || slices.ContainsFunc(r.Faults, func(f scenario.Fault) bool { return f.Failure != nil })
	if x.stopped {
		return nil, nil
	}
	return slices.DeleteFunc(r.Faults, func(f scenario.Fault) bool { return f.Step != last }), r.Turns
}

// isAlike takes any harm for any other: data that loses its only octet is cut.
func (x *Examiner) isAlike(f scenario.Fault) bool {
	return f.Rule.Name == x.f.Rule.Name && (f.Symptom == x.f.Symptom || isHarm(f.Symptom) && isHarm(x.f.Symptom))
}

func (x *Examiner) ignoredSetting() profile.Key {
	for _, key := range x.f.Scenario.Profile.Keys {
		if key.IsParameter() || x.f.Scenario.Settings.Get(key) == "" {
			continue
		}
		s := x.f.Scenario.Clone()
		_ = s.Settings.Set(key, "") // Every key takes the empty text.
		faults, turns := x.faultsOf(s)
		if len(faults) == 0 && slices.EqualFunc(turns, x.f.Turns, sameOutput) {
			return key
		}
	}
	return ""
}

func sameOutput(a, b scenario.Turn) bool {
	return slices.EqualFunc(a.Out, b.Out, func(f, g codec.Frame) bool {
		return f.Interface == g.Interface && f.Terminal == g.Terminal && slices.Equal(f.Octets, g.Octets)
	})
}
