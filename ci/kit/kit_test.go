package kit

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func tree(t *testing.T, dir string) (paths []string) {
	t.Helper()
	if err := fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return paths
}

func write(t *testing.T, name Name, dir string) {
	t.Helper()
	if _, err := Write(name, dir, "uusfuzz"); err != nil {
		t.Fatal(err)
	}
}

func TestAKitIsWrittenWholeOrNotAtAll(t *testing.T) {
	for _, name := range Names() {
		whole, dir := filepath.Join(t.TempDir(), "new", "folder"), t.TempDir()
		write(t, name, whole)
		all := tree(t, whole)
		last := filepath.Join(dir, all[len(all)-1])
		if err := (files{all[len(all)-1]: []byte("mine")}).write(dir); err != nil {
			t.Fatal(err)
		}
		before := tree(t, dir)
		_, err := Write(name, dir, "uusfuzz")
		text, _ := os.ReadFile(last)
		if after := tree(t, dir); err == nil || !strings.Contains(err.Error(), last) || string(text) != "mine" || !slices.Equal(before, after) {
			t.Errorf("%s: got %v, and the folder holds %q", name, err, after)
		}
	}
}

func TestTheGoKitBuildsWithNoNetwork(t *testing.T) {
	dir := t.TempDir()
	write(t, "go", dir)
	args := []string{"list", "-deps", "-test", "./..."}
	for _, p := range offered {
		args = append(args, module+"/"+p)
	}
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestTheWorkflowRunsTheKitBesideIt(t *testing.T) {
	for name, want := range map[Name]string{
		"go":     "BUILD: \"\"\n  TARGET: \"\"\n",
		"c":      "BUILD: \"make\"\n  TARGET: \"exec:./adapter\"\n",
		"python": "BUILD: \"\"\n  TARGET: \"exec:python3 adapter.py\"\n",
	} {
		dir := t.TempDir()
		write(t, name, dir)
		write(t, "github", dir)
		if text, err := os.ReadFile(filepath.Join(dir, workflowPath)); !strings.Contains(string(text), want) {
			t.Errorf("%s: %v in:\n%s", name, err, text)
		}
	}
}

func TestTheWorkflowNamesTheVariableThatItLacks(t *testing.T) {
	const variable = "UUSFUZZ_GIT_URL"
	dir := t.TempDir()
	advice, err := Write("github", dir, "uusfuzz")
	if err != nil || !strings.Contains(advice.Note, variable) {
		t.Errorf("got %q, %v", advice.Note, err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, workflowPath))
	_, script, _ := strings.Cut(string(text), "URL: ${{ vars."+variable+" }}\n        run: |\n")
	script, _, _ = strings.Cut(script, "git clone")
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Env = []string{"URL="}
	if out, err := cmd.Output(); err == nil || !strings.HasPrefix(string(out), "::error::Set the repository variable "+variable) {
		t.Errorf("got %q, %v", out, err)
	}
}
