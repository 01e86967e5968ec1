package corpus

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func parse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return s
}

// golden returns the scenarios of testdata/version1.txt, each with its bytes.
func golden(t *testing.T) (all []*scenario.Scenario, forms [][]byte) {
	t.Helper()
	file, err := os.ReadFile("testdata/version1.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range strings.Split(strings.ReplaceAll(string(file), "\r", ""), "\n\n")[1:] {
		var steps, digits string
		for line := range strings.Lines(text) {
			left, right, _ := strings.Cut(line, "|")
			digits, steps = digits+strings.TrimSpace(left), steps+right
		}
		form, err := hex.DecodeString(digits)
		if err != nil {
			t.Fatal(err)
		}
		all, forms = append(all, parse(t, "uusfuzz scenario 1\n"+strings.ReplaceAll(steps, ";", "\n"))), append(forms, form)
	}
	return all, forms
}

func TestStoredFormsKeepTheirMeaning(t *testing.T) {
	all, forms := golden(t)
	for i, s := range all {
		if diff := cmp.Diff(s.String(), Decode(forms[i]).String()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
		if got := Encode(s); !bytes.Equal(got, forms[i]) {
			t.Errorf("got %x, want %x", got, forms[i])
		}
	}
}

// noise returns bytes that are rich in marks and in codes, spare ones too.
func noise(random *rand.Rand) []byte {
	b := []byte{version, byte(random.IntN(6))}
	for range random.IntN(120) {
		switch random.IntN(8) {
		case 0:
			b = append(b, stepMark, byte(random.IntN(2)*random.IntN(16)))
		case 1, 2:
			b = append(b, itemMark, byte(0x20*random.IntN(3)+random.IntN(20)))
		case 3:
			b = append(b, byte(random.Uint32()))
		case 4:
			b = append(b, bytes.Repeat([]byte{byte(random.Uint32())}, random.IntN(40)/39*random.IntN(5000))...)
		default:
			b = append(b, byte(random.IntN(4)))
		}
	}
	return b
}

// A fuzzer stores bytes that no encoder wrote. If this fails, a spare code or a limit has
// changed its meaning in version 1: give the change a new version instead.
func TestStoredNoiseKeepsItsMeaning(t *testing.T) {
	const want = "e6fc4dd232e842ec"
	random, sum := rand.New(rand.NewPCG(1, 1)), sha256.New()
	for range 500 {
		sum.Write(Encode(Decode(noise(random))))
	}
	if got := fmt.Sprintf("%x", sum.Sum(nil)[:8]); got != want {
		t.Errorf("got the digest %s, want %s", got, want)
	}
}

func TestAnyBytesPlayAndHaveAText(t *testing.T) {
	x, random := builtin.New(), rand.New(rand.NewPCG(2, 2))
	player := scenario.NewPlayer(x)
	for i := range 1000 {
		b := noise(random)
		s := Decode(b[min(i%5/4*random.IntN(9), len(b)):])
		if again := Decode(Encode(parse(t, s.String()))); !reflect.DeepEqual(again, s) {
			t.Fatalf("%x:\n%s", b, cmp.Diff(s, again))
		}
		if _, err := player.Play(Fit(s, x.Describe())); err != nil {
			t.Fatalf("%x: %v", b, err)
		}
	}
}

func generated(i int) *scenario.Scenario {
	d := builtin.New().Describe()
	all := Profiles(d)
	return props.Generate(rand.New(rand.NewPCG(3, uint64(i))), all[i%len(all)], d)
}

func TestGeneratedScenariosSurvive(t *testing.T) {
	for i := range 1000 {
		s := generated(i)
		if diff := cmp.Diff(s.String(), Decode(Encode(s)).String()); diff != "" {
			t.Fatalf("(-want +got):\n%s", diff)
		}
	}
}

func TestAChangeOfOneByteReachesAtMostTwoSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	same := func(a, b scenario.Step) bool { return reflect.DeepEqual(a, b) }
	for i := range 3000 {
		b := Encode(generated(i % 50))
		first := bytes.IndexByte(b, stepMark)
		at, removed := first+1+random.IntN(len(b)-first-1), random.IntN(2)
		added := [][]byte{nil, {byte(random.Uint32())}, {byte(escape + random.IntN(3))}}[random.IntN(3)]
		before, after := Decode(b).Steps, Decode(slices.Concat(b[:at], added, b[at+removed:])).Steps
		for len(before) > 0 && len(after) > 0 && same(before[0], after[0]) {
			before, after = before[1:], after[1:]
		}
		for len(before) > 0 && len(after) > 0 && same(before[len(before)-1], after[len(after)-1]) {
			before, after = before[:len(before)-1], after[:len(after)-1]
		}
		if len(before) > 2 || len(after) > 2 {
			t.Fatalf("at %d of %x: %d steps became %d others", at, b, len(before), len(after))
		}
	}
}

// used notes each field, at any depth, that is not zero in v.
func used(v reflect.Value, name string, fields map[string]bool) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			used(v.Field(i), name+"."+v.Type().Field(i).Name, fields)
		}
	case reflect.Slice:
		used(reflect.Zero(v.Type().Elem()), name, fields)
		for i := range v.Len() {
			used(v.Index(i), name, fields)
		}
	default:
		fields[name] = fields[name] || !v.IsZero()
	}
}

// If this fails, add the new thing at the end of its list, and a line to the golden file.
func TestTheFormCoversAllThatAScenarioHolds(t *testing.T) {
	_, forms := golden(t)
	fields := map[string]bool{}
	for _, form := range forms {
		used(reflect.ValueOf(*Decode(form)), "Scenario", fields)
	}
	// Only calls over SIP have the last two, and no fuzzer places those.
	for _, name := range []string{"Comment", "Steps.Message.Header", "Steps.Message.Refers"} {
		delete(fields, "Scenario."+name)
	}
	for name, covered := range fields {
		if !covered {
			t.Errorf("no stored form sets %s", name)
		}
	}
	for _, p := range profile.All() {
		if !slices.Contains(profiles, p) {
			t.Errorf("the profile %s has no code", p.Name)
		}
	}
	for _, key := range profile.Keys() {
		if !slices.ContainsFunc(settings, func(s setting) bool { return s.key == key }) {
			t.Errorf("the setting %s has no code", key)
		}
	}
	// A kind exists if the text has a word for it.
	for kind := range scenario.ComponentKind(64) {
		s := step{Message: scenario.Message{Components: []component{{Kind: kind}}}}
		exists := strings.TrimSpace(s.String()) != (&step{}).String()
		if exists != slices.ContainsFunc(componentKinds, func(k componentKind) bool { return k.kind == kind }) {
			t.Errorf("the kind of component %d (%s) has no code", kind, &s)
		}
	}
}

func TestAFormEndsAtTheLimitOfAScenario(t *testing.T) {
	form := Encode(parse(t, "uusfuzz scenario 1\nA 10000x USER INFORMATION"))
	burst := form[bytes.IndexByte(form, stepMark):]
	if s := parse(t, Decode(slices.Concat(form, bytes.Repeat(burst, 999))).String()); len(s.Steps) != scenario.MaxSteps/10000 {
		t.Errorf("got %d steps", len(s.Steps))
	}
}
