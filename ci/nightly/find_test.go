package nightly

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// inModule goes to a new folder that holds the files.
func inModule(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEveryWayToCallUUSTestMakesAJob(t *testing.T) {
	source := func(pkg, imported, declarations string) string {
		return "package " + pkg + "\nimport \"testing\"\nimport " + imported + "\n" + strings.ReplaceAll(declarations, "(t)", "(t *testing.T)")
	}
	const uustest = `"` + uustestPath + `"`
	inModule(t, map[string]string{
		"go.mod":                     "module gw\ngo 1.26\nrequire " + ownModule + " v0.0.0\nreplace " + ownModule + " => ./lib\n",
		"lib/go.mod":                 "module " + ownModule + "\n",
		"lib/props/uustest/check.go": "package uustest\ntype Codec interface{}\nfunc Check() {}\nfunc CheckCodec() {}\n",
		"a_test.go": source("gw", uustest, `func TestDirect(t) { uustest.Check() }
			func TestInASubtest(t) { t.Run("", func(t) { uustest.CheckCodec() }) }
			func check() { uustest.Check() }
			var table = []func(){check}
			type suite struct{}
			func (s *suite) Run() { check() }
			func TestTwice(t) { check() }
			func TestOnlyAType(t) { var _ uustest.Codec }
			func TestMain(m *testing.M) { check() }
			func Testify(t) { check() }`),
		"b_test.go": source("gw", `"os"`, `func TestByAHelper(t) { twice() }
			func twice() { check(); twice() }
			func TestByATable(t) { table[0]() }
			func TestByAMethod(t) { new(suite).Run() }
			func TestOther(t) { t.Run("", nil); os.Stdout.check() }
			func FuzzPlain(f *testing.F) {}`),
		"x_test.go":         source("gw_test", "u "+uustest, "func TestAliased(t) { u.Check() }\nfunc TestTwice(t) { u.Check() }"),
		"rig/v2/rig.go":     source("rig", ". "+uustest, "func Judge() { Check() }\nfunc Other() {}"),
		"sub/a_test.go":     source("sub", `"gw/rig/v2"`, "func TestByAPackage(t) { rig.Judge() }\nfunc TestOther(t) { rig.Other() }"),
		"fuzz/a_test.go":    source("fuzz", `"os"`, "func FuzzPlain(f *testing.F) {}"),
		"skipped/a_test.go": "//go:build never\n\n" + source("skipped", uustest, "func TestTagged(t) { uustest.Check() }"),
	})
	got, err := Jobs(t.Context(), nil)
	want := []string{
		"FuzzPlain", "TestAliased", "TestByAHelper", "TestByAMethod", "TestByATable", "TestDirect", "TestInASubtest", "TestTwice",
		"fuzz/FuzzPlain", "sub/TestByAPackage",
	}
	if slices.Sort(got); !slices.Equal(got, want) || err != nil {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}

func TestAModuleThatTestsNothingIsNeverGreen(t *testing.T) {
	const (
		start = "package gw\nimport \"testing\"\n"
		sound = start + "func TestProperty(t *testing.T) {}\n"
	)
	for want, files := range map[string]map[string]string{
		"nothing to run": {"a_test.go": start + "func TestOther(t *testing.T) {}\n"},
		"| skipped |":    {"a_test.go": start + "func TestProperty(t *testing.T) { t.Skip() }\n"},
		"undefined: x":   {"a_test.go": sound, "other/b.go": "package other\nvar _ = x\n"},
		"b_test.go:3":    {"a_test.go": sound, "other/b_test.go": start + "func FuzzLost(\n"},
	} {
		files["go.mod"], files["out/summary.md"] = "module gw\n", "# Nightly run: green\n"
		inModule(t, files)
		failed, err := Run(t.Context(), io.Discard, Options{Time: time.Millisecond, Corpus: "kept", Out: "out"})
		summary, _ := os.ReadFile("out/summary.md")
		if text := string(summary); failed || err == nil || !strings.Contains(text, "run: incomplete") || !strings.Contains(text, want) {
			t.Errorf("%s: got %t, %v and:\n%s", want, failed, err, text)
		}
	}
}

func TestAPackageThatCannotBeReadDoesNotStopTheOthers(t *testing.T) {
	const start = "package gw\nimport \"testing\"\n"
	inModule(t, map[string]string{
		"go.mod":           "module gw\n",
		"a/a_test.go":      start + "func FuzzLost(\n",
		"b/b.go":           "pakage gw\n",
		"faulty/c_test.go": start + "func TestProperty(t *testing.T) { t.Fail() }\n",
	})
	failed, err := Run(t.Context(), io.Discard, Options{Time: time.Millisecond, Corpus: "kept", Out: "out"})
	summary, _ := os.ReadFile("out/summary.md")
	for _, want := range []string{"| faulty/TestProperty | FAILED", "a_test.go:3", "b.go:1"} {
		if !failed || err != nil || strings.Count(string(summary), want) != 1 {
			t.Errorf("want %q once; got %t, %v and:\n%s", want, failed, err, summary)
		}
	}
}
