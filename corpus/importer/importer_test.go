package importer

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

var generated = flag.Uint64("generated", 4, "how many generated sequences to import, for each profile and view")

// contents returns each file under dir by its path from there.
func contents(t *testing.T, dir corpus.Dir) map[string]string {
	t.Helper()
	files, root := map[string]string{}, os.DirFS(string(dir))
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		file, err := fs.ReadFile(root, path)
		files[path] = string(file)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// passes checks that the built-in targets, which are legal, pass all that is in dir.
func passes(t *testing.T, dir corpus.Dir) {
	t.Helper()
	for _, target := range []corpus.Target{corpus.Message, corpus.ROSE} {
		inputs, err := dir.Inputs(target)
		for _, input := range inputs {
			err = errors.Join(err, fuzz.Check(target, input))
		}
		if err != nil {
			t.Error(err)
		}
	}
	files, err := dir.Scenarios()
	if err != nil {
		t.Error(err)
	}
	for _, f := range files {
		play(t, f.Scenario)
	}
}

func TestGeneratedCallsRaiseNoAlarm(t *testing.T) {
	for _, p := range profile.All() {
		dir, played := corpus.Dir(t.TempDir()), 0
		for i := range *generated {
			s := props.Generate(rand.New(rand.NewPCG(5, i)), p, builtin.New().Describe())
			s.Settings.Discriminator = 0 // No trace reader knows the national ones.
			for _, view := range []string{"A", "B", "AB"} {
				lines := strings.SplitAfter(traceOf(t, s, view), "\n")
				// Every other trace starts in mid-call.
				listing := strings.Join(lines[int(i%2)*len(lines)/3:], "")
				r, err := Run(t.Context(), dir, inputOf(listing), Options{Audit: audit.Options{Profile: p}, Role: codec.Side(i / 2 % 2)})
				if played += r.Played; err != nil && !errors.Is(err, trace.ErrNoCallControl) && !errors.Is(err, trace.ErrUnknownFormat) {
					t.Fatal(err)
				}
			}
		}
		if passes(t, dir); played == 0 {
			t.Errorf("%s: no call was played", p.Name)
		}
	}
}

// privateCall lists a call whose private parts all come from the number and the name.
func privateCall(ref, id int, number, name string) string {
	element := func(id byte, contents string) string { return fmt.Sprintf("%02x%02x%x", id, len(contents), contents) }
	facility := func(op byte, argument string) string {
		return element(0x1C, fmt.Sprintf("\x91\xa1%c\x02\x01%c\x02\x01%c%s", 6+len(argument), id, op, argument))
	}
	packed := make([]byte, len(number)/2)
	for i := range packed {
		packed[i] = number[2*i]&0x0F | number[2*i+1]<<4
	}
	tagged := "\x04" + string(rune(len(name))) + name
	return fmt.Sprintf(`
U>N 0802%04[1]x05 04038090a3 1803a983%[2]x %[3]s
N>U 0802%04[4]x07 %[5]s 1c0691a2030201%02[6]x %[7]s
U>N 0802%04[1]x20 %[8]s
U>N 0802%04[1]x7b %[9]s
U>N 0802%04[1]x62 %[10]s
U>N 0802%04[1]x45 %[11]s 96 %[12]s
N>U 0802%04[4]x4d 7e7f04%[13]x
U>N 0802%04[1]x5a
U>N %[14]x305 0401a0 %[15]s
N>U %[16]x325 02e090 %[8]s
`, ref, 0x80+ref,
		facility(1, "\x30\x06\x81\x01\x03\x82\x01\x01")+element(0x28, name)+element(0x6C, "\x21\x83"+number)+element(0x6D, "\x80\x50"+name)+
			element(0x70, "\x81"+number)+element(0x7E, "\x04"+name),
		0x8000+ref, element(0x10, name), id, element(0x4C, "\x81"+number), element(0x7E, "\x00"+string(packed)),
		element(0x2C, number), facility(34, tagged), element(0x08, "\x80\x96"+number), element(0x01, name), name,
		ref, element(0x5E, "\x91"+string(packed))+element(0x7E, "\x04"+number), 8+ref)
}

var ada, bob = privateCall(1, 1, "493055512345", "Ada Lovelace"), privateCall(5, 77, "726166689017", "Bob Franksen")

// The same files, names and all, can hold nothing of either call's secrets.
func TestCallsThatDifferOnlyInReferencesAndSecretsGiveTheSameFiles(t *testing.T) {
	first, second := corpus.Dir(t.TempDir()), corpus.Dir(t.TempDir())
	if r := run(t, first, ada, Options{}); r.Imported != 10 || r.newSeeds != 10 || r.newScenarios != 2 {
		t.Errorf("got %+v", *r)
	}
	if r := run(t, second, bob+ada+bob, Options{}); r.Imported != 30 || r.newSeeds != 10 || r.Played != 6 || r.newScenarios != 2 {
		t.Errorf("got %+v", *r)
	}
	if r := run(t, first, bob+ada, Options{}); r.newSeeds+r.newScenarios != 0 {
		t.Errorf("a second run added to the first: %+v", *r)
	}
	if diff := cmp.Diff(contents(t, first), contents(t, second)); diff != "" {
		t.Error(diff)
	}
	passes(t, first)
}

func TestOnlyOriginalsHoldTheSecrets(t *testing.T) {
	for _, keep := range []bool{false, true} {
		dir := corpus.Dir(t.TempDir())
		run(t, dir, ada, Options{KeepOriginals: keep})
		all := fmt.Sprint(contents(t, dir))
		for _, secret := range []string{"Lovelace", "5551234", "\x55\x15\x32\x54"} {
			if found := strings.Contains(all, secret) || strings.Contains(all, fmt.Sprintf("%x", secret)); found != keep {
				t.Errorf("with originals %t, %q is there: %t", keep, secret, found)
			}
		}
	}
}

func TestOriginalsAreExactAndStillNotDoubled(t *testing.T) {
	dir, keep := corpus.Dir(t.TempDir()), Options{KeepOriginals: true}
	run(t, dir, "N>U 0802800907 7e03046869", keep)
	if r := run(t, dir, "N>U 0802800a07 7e03046869\nN>U 0802800b07 7e0304686f", keep); r.newSeeds != 1 {
		t.Errorf("got %d new seeds", r.newSeeds)
	}
	got, err := dir.Inputs(corpus.Message)
	slices.SortFunc(got, bytes.Compare)
	if want := "[08028009077e03046869 0802800b077e0304686f]"; err != nil || fmt.Sprintf("%x", got) != want {
		t.Errorf("got %x, %v; want %s", got, err, want)
	}
}

func TestAFileIsNeverOverwrittenAndAMissingOneIsMadeUp(t *testing.T) {
	for _, o := range []Options{{}, {KeepOriginals: true}} {
		dir := corpus.Dir(t.TempDir())
		run(t, dir, bob, o)
		want := contents(t, dir)
		var err error
		for name := range want {
			if path := filepath.Join(string(dir), name); strings.HasPrefix(name, "scenarios/") {
				want[name] = "edited"
				err = errors.Join(err, os.WriteFile(path, []byte("edited"), 0o600))
			} else if strings.HasPrefix(name, "go-fuzz/") {
				err = errors.Join(err, os.Remove(path))
			}
		}
		run(t, dir, bob, o)
		if diff := cmp.Diff(want, contents(t, dir)); err != nil || diff != "" {
			t.Error(err, diff)
		}
	}
}

func TestAnInterruptedImportWritesNoPartOfACall(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := corpus.Dir(t.TempDir())
	// The reader has the whole of its first buffer, and so an open call, before it is stopped.
	listing := io.MultiReader(strings.NewReader("U>N 0802000105 04038090a3\n"+strings.Repeat("N>U 0802800101\n"+strings.Repeat(" ", 1000)+"\n", 100)), stopper(cancel))
	_, err := Run(ctx, dir, []audit.Input{{Name: "trace", Open: func() (io.ReadCloser, error) { return io.NopCloser(listing), nil }}}, Options{})
	if left := contents(t, dir); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("%v, and left %q", err, left)
	}
}

type stopper func()

func (stop stopper) Read([]byte) (int, error) { stop(); return 0, io.EOF }

func TestTheShippedSeedsComeFromTheRecording(t *testing.T) {
	const shipped corpus.Dir = "../../corpus"
	all, dir := contents(t, shipped), corpus.Dir(t.TempDir())
	if r := run(t, dir, all["libpri-calls.txt"], Options{}); r.newScenarios != 10 {
		t.Errorf("got %d scenarios", r.newScenarios)
	}
	for name, want := range contents(t, dir) {
		if all[name] != want {
			t.Errorf("corpus/%s is missing or differs; run make seeds", name)
		}
	}
}

// Any trace gives scenarios that a legal target passes.
//
//uusfuzz:job internal/importer/FuzzImport
func FuzzImport(f *testing.F) {
	f.Add([]byte(ada))
	f.Fuzz(func(t *testing.T, listing []byte) {
		dir := corpus.Dir(t.TempDir())
		o := Options{Role: codec.Side(len(listing) % 2), Audit: audit.Options{Trace: trace.Options{NoTshark: true}}}
		_, _ = Run(t.Context(), dir, inputOf(string(listing)), o) // Most inputs are no trace.
		passes(t, dir)
	})
}
