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
)

// Each folder holds the files of the kit of its name.
//
//go:embed c
var folders embed.FS

// A Name is that of a kit.
type Name string

// files holds the contents of files by their paths, with slashes.
type files map[string][]byte

type kit struct {
	// gather adds the kit's files.
	gather func(files) error
	// next is the command to run in the kit's folder, where %[1]s stands for uusfuzz.
	next string
}

var kits = map[Name]kit{
	"c": {
		gather: func(f files) error { return f.add(folders, "c", ".") },
		next:   "make && %[1]s nightly --target exec:./adapter --time 20s",
	},
	"python": {
		gather: func(f files) error { return f.add(uusfuzz.Source(), "examples/adapter.py", "adapter.py") },
		next:   "%[1]s nightly --target 'exec:python3 adapter.py' --time 20s",
	},
}

// Names returns the names of the kits, in order.
func Names() []Name { return slices.Sorted(maps.Keys(kits)) }

// Write writes a kit into dir, which need not exist. If one of its files is there already,
// or cannot be written, it leaves nothing. It returns the command to run next in dir, given
// how a shell there calls uusfuzz.
func Write(name Name, dir, program string) (next string, _ error) {
	k, ok := kits[name]
	if !ok {
		return "", fmt.Errorf("unknown kit %q: expected one of %s", name, Names())
	}
	f := files{}
	if err := k.gather(f); err != nil {
		return "", err
	}
	return fmt.Sprintf(k.next, program), f.write(dir)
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
