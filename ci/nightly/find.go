package nightly

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/corpus"
)

// A kind is a kind of job, by the start of its function's name.
type kind string

const (
	fuzzing  kind = "Fuzz"
	property kind = "TestProperty"
)

// home is the package whose jobs go by their function's name alone.
var home = map[kind]string{fuzzing: "fuzz", property: "props"}

// A job is one fuzz target or property test.
type job struct {
	kind     kind
	function string
	// pkg is the package's folder in the module, with slashes.
	pkg string
	// pinned is the name in the function's [nameDirective], or "".
	pinned string
}

// nameDirective, above a function that has moved, keeps its job's name and so its corpus.
const nameDirective = "//uusfuzz:job "

// name is unique in the module. It also names the job's folder in the corpus.
func (j job) name() string {
	if j.pkg == home[j.kind] {
		return cmp.Or(j.pinned, j.function)
	}
	return cmp.Or(j.pinned, path.Join(j.pkg, j.function))
}

func (j job) target() corpus.Target { return corpus.Target(j.name()) }

// slug is the name as that of one file.
func (j job) slug() string { return strings.ReplaceAll(j.name(), "/", "-") }

// weight is the job's part of the budget. Sequences have the most to explore.
func (j job) weight() int {
	switch j.target() {
	case corpus.Sequence:
		return 12
	case corpus.Exchange:
		return 4
	case corpus.Message, corpus.ROSE, corpus.Text:
		return 2
	default:
		return 1
	}
}

// Jobs returns the names of the jobs that [Run] would run with this [Options.Only], in
// order. A name is that of a function, after its package's folder if that is not the usual
// one: fuzz for a fuzz target, and props for a property.
func Jobs(ctx context.Context, only *regexp.Regexp) ([]string, error) {
	_, jobs, err := findJobs(ctx, only)
	return names(jobs), err
}

func names(jobs []job) []string {
	list := make([]string, len(jobs))
	for i, j := range jobs {
		list[i] = j.name()
	}
	return list
}

// goOutput runs the go command in dir and returns what it prints.
func goOutput(ctx context.Context, dir string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s%s", strings.Join(args, " "), err, out, bytes.TrimSpace(stderr.Bytes()))
	}
	return out, nil
}

// findJobs returns the root of the module around the working folder, and its jobs
// whose names match, the light ones first.
func findJobs(ctx context.Context, only *regexp.Regexp) (root string, jobs []job, err error) {
	out, err := goOutput(ctx, "", "env", "GOMOD")
	if err != nil {
		return "", nil, err
	}
	root = filepath.Dir(strings.TrimSpace(string(out)))
	if out, err = goOutput(ctx, root, "list", "-e", "-json=Dir,TestGoFiles,XTestGoFiles", "./..."); err != nil {
		return "", nil, err
	}
	for packages := json.NewDecoder(bytes.NewReader(out)); packages.More(); {
		var p struct {
			Dir                       string
			TestGoFiles, XTestGoFiles []string
		}
		if err := packages.Decode(&p); err != nil {
			return "", nil, err
		}
		for _, file := range slices.Concat(p.TestGoFiles, p.XTestGoFiles) {
			found, err := jobsIn(root, p.Dir, file)
			if err != nil {
				return "", nil, err
			}
			jobs = append(jobs, found...)
		}
	}
	slices.SortFunc(jobs, func(a, b job) int { return cmp.Or(a.weight()-b.weight(), strings.Compare(a.name(), b.name())) })
	all := names(jobs)
	if jobs = slices.DeleteFunc(jobs, func(j job) bool { return only != nil && !only.MatchString(j.name()) }); len(jobs) == 0 {
		return "", nil, fmt.Errorf("no job matches; the module has %q", all)
	}
	return root, jobs, nil
}

func jobsIn(root, dir, name string) ([]job, error) {
	file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.SkipObjectResolution|parser.ParseComments)
	if err != nil {
		return nil, err
	}
	pkg, err := filepath.Rel(root, dir)
	var jobs []job
	for _, declaration := range file.Decls {
		f, ok := declaration.(*ast.FuncDecl)
		if !ok || f.Recv != nil {
			continue
		}
		for k := range home {
			// As for go test, FuzzyMatch is no fuzz target.
			if rest, ok := strings.CutPrefix(f.Name.Name, string(k)); ok && (rest == "" || rest[0] < 'a' || rest[0] > 'z') {
				jobs = append(jobs, job{k, f.Name.Name, filepath.ToSlash(pkg), pinnedName(f.Doc)})
			}
		}
	}
	return jobs, err
}

func pinnedName(doc *ast.CommentGroup) string {
	for _, line := range cmp.Or(doc, &ast.CommentGroup{}).List {
		if name, ok := strings.CutPrefix(line.Text, nameDirective); ok && filepath.IsLocal(name) {
			return strings.TrimSpace(name)
		}
	}
	return ""
}
