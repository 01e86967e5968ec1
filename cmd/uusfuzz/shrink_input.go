package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A failingInput is a file to shrink.
type failingInput struct {
	contents []byte
	// readings are the fuzz targets whose input it may be. A nil one stands for scenario.
	readings []*fuzz.Target
	scenario *scenario.Scenario
}

// readFailingInput tells the kind of a file by its contents, and the fuzz target by
// the name given or else by the file's folders.
func readFailingInput(path, name string) (*failingInput, error) {
	named, known := fuzz.Lookup(corpus.Target(name))
	if name != "" && !known {
		var names []string
		for _, t := range fuzz.All() {
			names = append(names, string(t.Name))
		}
		return nil, fmt.Errorf("unknown fuzz target %q (known: %s)", name, strings.Join(names, ", "))
	}
	if !known {
		named = targetInPath(path)
	}
	return readFile(path, func(r io.Reader) (*failingInput, error) {
		const most = 64 << 20
		contents, err := io.ReadAll(io.LimitReader(r, most+1))
		if err != nil {
			return nil, err
		} else if len(contents) > most {
			return nil, fmt.Errorf("more than %d MiB is too long for a scenario or a fuzzer's input", most>>20)
		}
		input := &failingInput{contents: contents, readings: []*fuzz.Target{named}}
		if corpus.IsNative(contents) {
			if named == nil {
				input.readings = fuzz.All()
			}
			input.contents, err = corpus.ParseNative(contents)
			return input, err
		}
		// A repro is a scenario even in a folder that is named for its fuzz target.
		if named != nil && (known || !strings.EqualFold(filepath.Ext(path), ".uus")) {
			return input, nil
		}
		input.readings[0] = nil
		if _, fault := selfcheck.Text(contents); fault == nil {
			input.scenario, err = scenario.Parse(strings.NewReader(string(contents)))
		}
		return input, err
	})
}

// targetInPath returns the fuzz target that the nearest folder is named for, or nil.
func targetInPath(path string) *fuzz.Target {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	for _, folder := range slices.Backward(strings.Split(filepath.ToSlash(filepath.Dir(path)), "/")) {
		if t, ok := fuzz.Lookup(corpus.Target(folder)); ok {
			return t
		}
	}
	return nil
}
