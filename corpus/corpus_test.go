package corpus

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFiles(t *testing.T, d Dir, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(string(d)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			contents, err := os.ReadFile(filepath.Join(string(d), name))
			got[name] = string(contents)
			return err
		}
		return err
	}))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestTheLayout(t *testing.T) {
	d := Dir(filepath.Join(t.TempDir(), "new"))
	const text, message = "uusfuzz scenario 1\nprofile q957\n\nA SETUP\n", "\x08\x01\x01\x62\x1c\x03\x91\xa2\x00"
	s, err := scenario.Parse(strings.NewReader(text))
	must(t, err)
	for _, want := range []bool{true, false} {
		newScenario, err := d.AddScenario(s)
		must(t, err)
		for _, input := range Components(profile.Q957, []byte(message), codec.User) {
			_, err := d.Add(ROSE, input)
			must(t, err)
		}
		newMessage, err := d.Add(Message, []byte(message))
		if must(t, err); newScenario != want || newMessage != want {
			t.Errorf("got %t and %t for new, want %t", newScenario, newMessage, want)
		}
		s.Comment = []string{"A comment does not make it another."}
	}
	wantFiles(t, d, map[string]string{
		"testdata/fuzz/FuzzSequence/b2d3baec9c70088e":                          "go test fuzz v1\n" + `[]byte("\x01\x00\x00\xfe\x00\x05\x01")` + "\n",
		"go-fuzz/FuzzSequence/corpus/161a7ad43489865a2bfcc0c2dbc456e520829601": "\x01\x00\x00\xfe\x00\x05\x01",
		"testdata/fuzz/FuzzMessage/99dad87b0885d2e4":                           "go test fuzz v1\n" + `[]byte("\b\x01\x01b\x1c\x03\x91\xa2\x00")` + "\n",
		"go-fuzz/FuzzMessage/corpus/3ca6a243e8e1b8b92bfae23d7260cbe1c3fad597":  "\b\x01\x01b\x1c\x03\x91\xa2\x00",
		"testdata/fuzz/FuzzROSE/5b48b604fa08568c":                              "go test fuzz v1\n" + `[]byte("\xa2\x00")` + "\n",
		"go-fuzz/FuzzROSE/corpus/ccd850a6c096b4b2109633459d225c929cdaad7e":     "\xa2\x00",
		"scenarios/ca3eb51ae7b295b8.uus":                                       text,
	})
}

func TestTheFuzzersShareAndLoseInputsTogether(t *testing.T) {
	d := Dir(t.TempDir())
	const other = "go test fuzz v1\nint(7)\n"
	for path, contents := range map[string]string{
		filepath.Join(d.Native(ROSE), "x"): "go test fuzz v1\n[]byte(\"x\")\n",
		filepath.Join(d.Native(ROSE), "z"): other,
		filepath.Join(d.raw(ROSE), "y-3"):  "y",
	} {
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(contents), 0o600))
	}
	must(t, d.Share(ROSE))
	if shared, err := os.ReadFile(filepath.Join(d.raw(ROSE), rawName([]byte("x")))); string(shared) != "x" {
		t.Errorf("go-fuzz got %q, %v", shared, err)
	}
	must(t, d.Drop(ROSE, []string{"x"}))
	y := nativeFile([]byte("y"))
	wantFiles(t, d, map[string]string{
		"testdata/fuzz/FuzzROSE/" + nativeName(y): string(y), "testdata/fuzz/FuzzROSE/z": other, "go-fuzz/FuzzROSE/corpus/y-3": "y",
	})
}

func TestFilesOfGosFuzzerAreRead(t *testing.T) {
	for _, file := range []string{
		"go test fuzz v1\n[]byte(\"a\\xff\")\n",
		"\ufeffgo test fuzz v1\r\n\r\n[]byte(\"a\\xff\") \r\n",
		"\xff\xfe" + strings.Join(strings.Split("go test fuzz v1\n[]byte(\"a\\xff\")\n", ""), "\x00") + "\x00",
	} {
		if input, native, err := ParseNative([]byte(file)); !native || string(input) != "a\xff" {
			t.Errorf("%q: got %q, %v", file, input, err)
		}
	}
	for _, file := range []string{"", "go test fuzz v2\n[]byte(\"a\")", "go test fuzz v1\n", "go test fuzz v1\n[]byte(\"a\")\n[]byte(\"b\")"} {
		if input, native, err := ParseNative([]byte(file)); err == nil || native != (file != "") {
			t.Errorf("%q: got %q", file, input)
		}
	}
}
