package kit

import (
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz"
)

const (
	module = "github.com/uusfuzz/uusfuzz"
	// libraryDir is where the Go kit has its copy of the module.
	libraryDir = "third_party/uusfuzz"
)

// offered are the packages that the copy has, with all that they import.
var offered = []string{"props/uustest", "target/builtin", "target/realtime"}

var (
	goLine = regexp.MustCompile(`(?m)^go \S+$`)
	// requirement matches a line in a require block of go.mod: a module and its version.
	requirement = regexp.MustCompile(`(?m)^\t(\S+) (v\S+)`)
)

// addGo adds the toy, and a module round it that builds with no copy of uusfuzz but its own.
func (f files) addGo(string) error {
	library := library{files: f, imports: map[string]bool{}}
	err := errors.Join(
		f.add(folders, "go", "."), f.add(uusfuzz.Source(), "go.sum", "go.sum"),
		f.add(uusfuzz.Source(), "LICENSE", path.Join(libraryDir, "LICENSE")),
	)
	for _, dir := range offered {
		err = errors.Join(err, library.add(module+"/"+dir))
	}
	own, readErr := fs.ReadFile(uusfuzz.Source(), "go.mod")
	requires := func(comment string) string {
		var lines strings.Builder
		for _, r := range requirement.FindAllStringSubmatch(string(own), -1) {
			if library.needs(r[1]) {
				fmt.Fprintf(&lines, "\t%s %s%s\n", r[1], r[2], comment)
			}
		}
		return "require (\n" + lines.String() + ")"
	}
	f[path.Join(libraryDir, "go.mod")] = fmt.Appendf(nil, "module %s\n\n%s\n\n%s\n", module, goLine.Find(own), requires(""))
	f["go.mod"] = fmt.Appendf(nil, "module stack\n\n%s\n\nrequire %[2]s v0.0.0\n\n%s\n\nreplace %[2]s => ./%[4]s\n",
		goLine.Find(own), module, requires(" // indirect"), libraryDir)
	return errors.Join(err, readErr)
}

// A library gathers packages of this module, without their tests.
type library struct {
	files files
	// imports holds the path of each package that has been met, of any module.
	imports map[string]bool
}

// add adds the package, if it is ours, and those that it imports.
func (l library) add(importPath string) error {
	dir, ours := strings.CutPrefix(importPath, module+"/")
	met := l.imports[importPath]
	if l.imports[importPath] = true; met || !ours {
		return nil
	}
	entries, err := fs.ReadDir(uusfuzz.Source(), dir)
	for _, entry := range entries {
		if err == nil && !entry.IsDir() && !strings.HasSuffix(entry.Name(), "_test.go") {
			err = l.addFile(path.Join(dir, entry.Name()))
		}
	}
	return err
}

func (l library) addFile(name string) error {
	to := path.Join(libraryDir, name)
	if err := l.files.add(uusfuzz.Source(), name, to); err != nil || path.Ext(name) != ".go" {
		return err
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, l.files[to], parser.ImportsOnly)
	if err != nil {
		return err
	}
	for _, spec := range file.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value) // The parser has checked it.
		err = errors.Join(err, l.add(importPath))
	}
	return err
}

// needs reports whether a package of the other module is imported.
func (l library) needs(other string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(l.imports)), func(importPath string) bool { return strings.HasPrefix(importPath+"/", other+"/") })
}
