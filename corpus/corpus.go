// Package corpus reads and writes a corpus: one folder of inputs that serves Go's fuzzer,
// go-fuzz and uusfuzz check. Its layout does not change, so it can be stored:
//
//	scenarios/*.uus           scenarios as text; any other folder may hold them too
//	testdata/fuzz/TARGET/     the inputs of a fuzz target, in the form of Go's fuzzer
//	go-fuzz/TARGET/corpus/    the same inputs as they are, for go-fuzz
//
// The package also has the byte form of a scenario, which fuzzers mutate: see [Encode],
// [Decode] and [Fit]. Its own folder is the corpus that ships with the project.
package corpus

import (
	"crypto/sha1"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A Target is the name of a fuzz function.
type Target string

// The targets whose inputs can be made from messages and scenarios.
const (
	// Message takes the octets of one message.
	Message Target = "FuzzMessage"
	// ROSE takes the components of one Facility element.
	ROSE Target = "FuzzROSE"
	// Text takes the text of a scenario.
	Text Target = "FuzzScenario"
	// Exchange takes a state of the exchange and raw messages.
	Exchange Target = "FuzzExchange"
	// Sequence takes the byte form of a scenario.
	Sequence Target = "FuzzSequence"
)

// Variable names the environment variable that gives tests further corpora.
const Variable = "UUSFUZZ_CORPUS"

// A Dir is the path of a corpus. It need not exist yet.
type Dir string

// Named returns the corpora in [Variable], which is a list like PATH. It is an error if
// one of them does not exist.
func Named() (dirs []Dir, _ error) {
	for _, dir := range filepath.SplitList(os.Getenv(Variable)) {
		if _, err := os.Stat(dir); err != nil {
			return nil, fmt.Errorf("%s: %w (a test runs in its package's folder, so give an absolute path)", Variable, err)
		}
		dirs = append(dirs, Dir(dir))
	}
	return dirs, nil
}

// Native returns the folder that holds the inputs of t in the form of Go's fuzzer.
func (d Dir) Native(t Target) string { return filepath.Join(string(d), "testdata", "fuzz", string(t)) }

// raw returns the folder that holds them as they are, in go-fuzz's work folder.
func (d Dir) raw(t Target) string { return filepath.Join(string(d), "go-fuzz", string(t), "corpus") }

// rawName and nativeName are the names that each fuzzer would give the file.
func rawName(input []byte) string { return fmt.Sprintf("%x", sha1.Sum(input)) }

func nativeName(file []byte) string { return fmt.Sprintf("%x", sha256.Sum256(file))[:16] }

// Add stores an input of t for both fuzzers, and reports whether it is new.
func (d Dir) Add(t Target, input []byte) (bool, error) {
	file := nativeFile(input)
	added, err := d.write(filepath.Join(d.Native(t), nativeName(file)), file)
	if err == nil {
		_, err = d.write(filepath.Join(d.raw(t), rawName(input)), input)
	}
	return added, err
}

// write makes a whole file or none, and leaves alone one that exists.
func (d Dir) write(path string, contents []byte) (bool, error) {
	if _, err := os.Lstat(path); err == nil {
		return false, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return false, err
	}
	// The fuzzers read every file in their folders, so the draft stays out of them.
	draft, err := os.CreateTemp(string(d), ".draft")
	if err != nil {
		return false, err
	}
	_, err = draft.Write(contents)
	if err = errors.Join(err, draft.Close(), os.Chmod(draft.Name(), 0o644)); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return false, errors.Join(err, os.Remove(draft.Name()))
	}
	return true, nil
}

// An entry is one file of a target's.
type entry struct {
	path   string
	input  []byte
	native bool
}

// entries passes over the files of Go's fuzzer that hold anything but one []byte.
func (d Dir) entries(t Target) ([]entry, error) {
	var entries []entry
	for _, dir := range []string{d.Native(t), d.raw(t)} {
		files, err := os.ReadDir(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for _, file := range slices.DeleteFunc(files, fs.DirEntry.IsDir) {
			e := entry{path: filepath.Join(dir, file.Name()), native: dir == d.Native(t)}
			if e.input, err = os.ReadFile(e.path); err != nil {
				return nil, err
			}
			if e.native {
				e.input, _, err = ParseNative(e.input)
			}
			if err == nil {
				entries = append(entries, e)
			}
		}
	}
	return entries, nil
}

// Inputs returns each input of t once: those that either fuzzer holds and, for
// [Sequence], the byte form of each of the [Dir.Scenarios].
func (d Dir) Inputs(t Target) ([][]byte, error) {
	entries, err := d.entries(t)
	encoded, textErr := d.encoded(t)
	var inputs [][]byte
	for _, e := range entries {
		inputs = append(inputs, e.input)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(append(inputs, encoded...), func(input []byte) bool {
		again := seen[string(input)]
		seen[string(input)] = true
		return again
	}), errors.Join(err, textErr)
}

// Share gives each fuzzer the inputs of t that only the other has.
func (d Dir) Share(t Target) error {
	entries, err := d.entries(t)
	held := map[bool]map[string]bool{true: {}, false: {}}
	for _, e := range entries {
		held[e.native][string(e.input)] = true
	}
	for _, e := range entries {
		switch file := nativeFile(e.input); {
		case err != nil || held[!e.native][string(e.input)]:
		case e.native:
			_, err = d.write(filepath.Join(d.raw(t), rawName(e.input)), e.input)
		default:
			_, err = d.write(filepath.Join(d.Native(t), nativeName(file)), file)
		}
	}
	return err
}

// Drop removes the files with these names from [Dir.Native], and go-fuzz's copies
// of the inputs that are then gone.
func (d Dir) Drop(t Target, names []string) error {
	before, err := d.entries(t)
	if err != nil {
		return err
	}
	dropped := map[string]bool{}
	for _, name := range names {
		path := filepath.Join(d.Native(t), name)
		dropped[path], err = true, errors.Join(err, os.Remove(path))
	}
	gone, kept := map[string]bool{}, map[string]bool{}
	for _, e := range before { // The native ones come first.
		switch input := string(e.input); {
		case dropped[e.path]:
			gone[input] = true
		case e.native:
			kept[input] = true
		case gone[input] && !kept[input]:
			err = errors.Join(err, os.Remove(e.path))
		}
	}
	return err
}
