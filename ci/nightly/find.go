package nightly

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	fuzzPrefix, testPrefix, propertyPrefix = "Fuzz", "Test", "TestProperty"
	// nameDirective, above a function that has moved, keeps its job's name and so its corpus.
	nameDirective = "//uusfuzz:job "
)

// A module is the one whose tests are run.
type module struct{ root, path string }

func findModule(ctx context.Context) (module, error) {
	out, err := goOutput(ctx, "", "env", "GOMOD")
	file := strings.TrimSpace(string(out))
	if errors.Is(err, exec.ErrNotFound) || err == nil && filepath.Base(file) != "go.mod" {
		err = errors.Join(err, errors.New("a night needs the go command and a Go module around the working folder, or else an adapter in --target"))
	}
	if err != nil {
		return module{}, err
	}
	out, err = goOutput(ctx, "", "mod", "edit", "-json", file) // It only prints.
	var parsed struct{ Module struct{ Path string } }
	if err == nil {
		err = json.Unmarshal(out, &parsed)
	}
	return module{filepath.Dir(file), parsed.Module.Path}, err
}

// goOutput runs the go command in dir and returns what it prints.
func goOutput(ctx context.Context, dir string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s", args[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return out, nil
}

// A listed package is what go list says of one. One that is built for a test is listed again.
type listed struct {
	ImportPath, Name, Dir      string
	GoFiles, CgoFiles, Imports []string
	Module                     struct{ Dir string }
	Error                      *struct{ Pos, Err string }
}

// jobs returns the module's jobs. It is an error that there is none. If a package cannot be
// read, the error comes with the jobs of the others.
func (m module) jobs(ctx context.Context) (jobs []job, unread error) {
	out, err := goOutput(ctx, m.root, "list", "-e", "-deps", "-test", "-json=ImportPath,Name,Dir,GoFiles,CgoFiles,Imports,Module,Error", "./...")
	if err != nil {
		return nil, err
	}
	callers := callers{}
	skip := func(err error) {
		if unread == nil || !strings.Contains(unread.Error(), err.Error()) { // A package may be listed several times.
			unread = errors.Join(unread, err)
		}
	}
	for packages := json.NewDecoder(bytes.NewReader(out)); packages.More(); { // Each comes after those that it imports.
		var p listed
		if err := packages.Decode(&p); err != nil {
			return nil, err
		}
		isTest := p.Module.Dir == m.root && slices.ContainsFunc(p.GoFiles, isTestFile)
		if p.Error != nil && p.Module.Dir == m.root {
			skip(fmt.Errorf("%s: %s", cmp.Or(p.Error.Pos, p.Dir), p.Error.Err))
			continue
		} else if !isTest && !callers.mayBeIn(p) {
			continue
		}
		if files, err := p.parse(); err != nil {
			skip(err)
		} else if calling := callers.add(p, files); isTest {
			jobs = m.addJobs(jobs, p, files, calling)
		}
	}
	if len(jobs) == 0 && unread == nil {
		return nil, fmt.Errorf("there is nothing to run: the module in %s has no Fuzz function, and no test that calls uustest", m.root)
	}
	return jobs, unread
}

func isTestFile(name string) bool { return strings.HasSuffix(name, "_test.go") }

// parse returns the package's files by their names.
func (p listed) parse() (map[string]*ast.File, error) {
	files := map[string]*ast.File{}
	for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
		if filepath.IsAbs(name) {
			continue // The go command has written it, to run the tests.
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution|parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files[name] = file
	}
	return files, nil
}

// addJobs adds those in the test files of p. calling holds the names that lead to uustest.
func (m module) addJobs(jobs []job, p listed, files map[string]*ast.File, calling nameSet) []job {
	pkg, _ := filepath.Rel(m.root, p.Dir) // The package is in the module.
	for _, name := range p.GoFiles {
		if !isTestFile(name) {
			continue
		}
		for _, declaration := range files[name].Decls {
			f, ok := declaration.(*ast.FuncDecl)
			if !ok || f.Recv != nil {
				continue
			}
			j, ok := jobOf(f, filepath.ToSlash(pkg), calling[f.Name.Name])
			// A package and its external tests may have a function of one name. They run together.
			if !ok || slices.ContainsFunc(jobs, func(other job) bool { return other.pkg == j.pkg && other.function == j.function }) {
				continue
			}
			for slices.ContainsFunc(jobs, func(other job) bool { return other.slug() == j.slug() }) {
				j.name = path.Join(path.Base(filepath.ToSlash(p.Dir)), j.name)
			}
			jobs = append(jobs, j)
		}
	}
	return jobs
}

func jobOf(f *ast.FuncDecl, pkg string, callsUUSTest bool) (_ job, isJob bool) {
	j, home := job{function: f.Name.Name, pkg: pkg, callsUUSTest: callsUUSTest}, "."
	switch {
	case hasPrefix(j.function, fuzzPrefix):
		j.kind, home = fuzzing, "fuzz"
	case j.isProperty():
		home = "props"
	case !callsUUSTest || !hasPrefix(j.function, testPrefix) || j.function == "TestMain":
		return j, false
	}
	if j.name = path.Join(pkg, j.function); pkg == home {
		j.name = j.function
	}
	j.name = cmp.Or(pinnedName(f.Doc), j.name)
	return j, true
}

// hasPrefix is as go test has it: FuzzyMatch is no fuzz target.
func hasPrefix(function, prefix string) bool {
	rest, ok := strings.CutPrefix(function, prefix)
	next, _ := utf8.DecodeRuneInString(rest)
	return ok && !unicode.IsLower(next)
}

func pinnedName(doc *ast.CommentGroup) string {
	for _, line := range cmp.Or(doc, &ast.CommentGroup{}).List {
		if name, ok := strings.CutPrefix(line.Text, nameDirective); ok && filepath.IsLocal(name) {
			return strings.TrimSpace(name)
		}
	}
	return ""
}
