package released

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/ci/nightly"
)

const (
	module = "github.com/uusfuzz/uusfuzz/"
	top    = "../../.."
)

// A listed package is what go list says of one.
type listed struct {
	ImportPath, Name, Export string
	GoFiles, Imports         []string
}

func list(t *testing.T, args ...string) (packages []listed) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-json=ImportPath,Name,Export,GoFiles,Imports"}, args...)...)
	cmd.Dir, cmd.Stderr = top, t.Output()
	out, err := cmd.Output()
	for d := json.NewDecoder(bytes.NewReader(out)); err == nil && d.More(); {
		packages = append(packages, listed{})
		err = d.Decode(&packages[len(packages)-1])
	}
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

func (p listed) isPublic() bool {
	return p.Name != "main" && len(p.GoFiles) > 0 && !strings.Contains(p.ImportPath, "/internal/")
}

func publicPackages(t *testing.T) (public []*types.Package) {
	t.Helper()
	args := []string{"-export"}
	for _, p := range list(t, "./...") {
		if p.isPublic() {
			args = append(args, p.ImportPath)
		}
	}
	exports := map[string]string{}
	for _, p := range list(t, args...) {
		exports[p.ImportPath] = p.Export
	}
	from := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range args[1:] {
		p, err := from.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		public = append(public, p)
	}
	return public
}

// An api is one line for each thing that a user's program may rely on.
type api struct {
	lines []string
	// aliases gives the public name of each type that is declared in an internal package.
	aliases map[string]string
}

var qualifiedName = regexp.MustCompile(`[\w./]+\.\w+`)

func (a *api) add(format string, args ...any) {
	line := qualifiedName.ReplaceAllStringFunc(fmt.Sprintf(format, args...), func(name string) string {
		if alias, ok := a.aliases[name]; ok {
			name = alias
		}
		return strings.TrimPrefix(name, module)
	})
	a.lines = append(a.lines, line)
}

// signature leaves out the names of parameters, on which no caller depends.
func signature(f *types.Func) string {
	typesOf := func(tuple *types.Tuple) string {
		var list []string
		for v := range tuple.Variables() {
			list = append(list, v.Type().String())
		}
		return strings.Join(list, ", ")
	}
	s := f.Signature()
	if s.Variadic() {
		return fmt.Sprintf("(%s...) (%s)", typesOf(s.Params()), typesOf(s.Results()))
	}
	return fmt.Sprintf("(%s) (%s)", typesOf(s.Params()), typesOf(s.Results()))
}

func (a *api) addObject(o types.Object) {
	name := o.Pkg().Path() + "." + o.Name()
	switch o := o.(type) {
	case *types.Const:
		a.add("%s const %s = %s", name, o.Type(), o.Val().ExactString())
	case *types.Var:
		a.add("%s var %s", name, o.Type())
	case *types.Func:
		a.add("%s func%s", name, signature(o))
	case *types.TypeName:
		a.addType(name, o.Type())
	}
}

func (a *api) addType(name string, t types.Type) {
	if types.Comparable(t) {
		a.add("%s is comparable", name)
	}
	switch u := t.Underlying().(type) {
	case *types.Interface:
		// One line, since a further method would break those who implement it.
		var methods []string
		for m := range u.Methods() {
			methods = append(methods, m.Name()+signature(m))
		}
		a.add("%s interface { %s }", name, strings.Join(methods, "; "))
		return
	case *types.Struct:
		a.add("%s struct", name)
		for f := range u.Fields() {
			if f.Exported() {
				a.add("%s field %s %s, embedded %t", name, f.Name(), f.Type(), f.Embedded())
			}
		}
	default:
		a.add("%s type %s", name, u)
	}
	for receiver, t := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for m := range types.NewMethodSet(t).Methods() {
			if f := m.Obj().(*types.Func); f.Exported() {
				a.add("%s %s method %s%s", name, receiver, f.Name(), signature(f))
			}
		}
	}
}

func TestTheReleasedAPIIsKept(t *testing.T) {
	a := api{aliases: map[string]string{}}
	var exported []types.Object
	for _, p := range publicPackages(t) {
		for _, name := range p.Scope().Names() {
			o := p.Scope().Lookup(name)
			if !o.Exported() {
				continue
			}
			exported = append(exported, o)
			if n, ok := o.(*types.TypeName); ok && n.IsAlias() {
				a.aliases[types.Unalias(n.Type()).String()] = p.Path() + "." + name
			}
		}
	}
	for _, o := range exported {
		a.addObject(o)
	}
	Keeps(t, "testdata/api.txt", a.lines)
}

// A job's name is also that of its folder in the corpora that users keep.
func TestTheReleasedNightlyJobsAreKept(t *testing.T) {
	jobs, err := nightly.Jobs(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	Keeps(t, "testdata/jobs.txt", jobs)
}

func TestTheReleasedMakeTargetsAreKept(t *testing.T) {
	files, _ := filepath.Glob(top + "/mk/*.mk")
	phony := regexp.MustCompile(`(?m)^\.PHONY:(.*)`)
	var targets []string
	for _, path := range append(files, top+"/Makefile") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range phony.FindAllSubmatch(text, -1) {
			targets = append(targets, strings.Fields(string(match[1]))...)
		}
	}
	Keeps(t, "testdata/make.txt", targets)
}
