// Package kit writes the starter kits of uusfuzz init.
package kit

import (
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// Each folder holds the files of the kit of its name.
//
//go:embed c github go
var folders embed.FS

// A Name is that of a kit.
type Name string

// files holds the contents of files by their paths, with slashes.
type files map[string][]byte

type kit struct {
	// gather adds the files of the kit for a folder.
	gather func(f files, dir string) error
	// next is the command to run in the kit's folder, with self for uusfuzz.
	next string
	// note is what its user must know.
	note string
}

const self = "UUSFUZZ"

// An adapter is what a kit's source file becomes.
type adapter struct{ source, build, target string }

var (
	cAdapter      = adapter{source: "stack.c", build: "make", target: "exec:./adapter"}
	pythonAdapter = adapter{source: "adapter.py", target: "exec:python3 adapter.py"}
)

func (a adapter) night() string {
	night := report.ShellLine(self, "nightly", "--target", a.target, "--time", "20s")
	if a.build == "" {
		return night
	}
	return a.build + " && " + night
}

var kits = map[Name]kit{
	"go": {
		gather: files.addGo,
		next:   self + " nightly --time 20s",
		note: "Put your stack in place of the toy in stack.go; stack_test.go joins it to uusfuzz.\n" +
			"No proxy has the library, so go.mod points at a copy in " + libraryDir + ". Commit it too.",
	},
	"python": {
		gather: func(f files, _ string) error {
			return f.add(uusfuzz.Source(), "examples/adapter.py", pythonAdapter.source)
		},
		next: pythonAdapter.night(),
		note: "Put your stack in place of the toy in part 2 of " + pythonAdapter.source + ".",
	},
	"c": {
		gather: func(f files, _ string) error { return f.add(folders, "c", ".") },
		next:   cAdapter.night(),
		note:   "Put your stack in place of the toy in " + cAdapter.source + ".",
	},
	"github": {
		gather: files.addWorkflow,
		next:   "git add " + workflowPath,
		note: "Read BUILD and TARGET at the top of the workflow. On GitHub, set the repository variable\n" +
			"UUSFUZZ_GIT_URL to a URL from which git can clone uusfuzz; without it each night fails.",
	},
}

// Names returns the names of the kits, in order.
func Names() []Name { return slices.Sorted(maps.Keys(kits)) }

// Advice is what to do with a kit.
type Advice struct {
	Note string
	// Next is the command to run in the kit's folder.
	Next string
}

// Write writes a kit into dir, which need not exist. If one of its files is there already,
// or cannot be written, it leaves nothing. program is how a shell in dir calls uusfuzz.
func Write(name Name, dir, program string) (Advice, error) {
	k, ok := kits[name]
	if !ok {
		return Advice{}, fmt.Errorf("unknown kit %q: expected one of %s", name, Names())
	}
	f := files{}
	if err := k.gather(f, dir); err != nil {
		return Advice{}, err
	}
	return Advice{Note: k.note, Next: strings.Replace(k.next, self, report.ShellLine(program), 1)}, f.write(dir)
}

// add adds the file or folder from, under the name to.
func (f files) add(tree fs.FS, from, to string) error {
	return fs.WalkDir(tree, from, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			f[path.Join(to, strings.TrimPrefix(name, from))], err = fs.ReadFile(tree, name)
		}
		return err
	})
}
