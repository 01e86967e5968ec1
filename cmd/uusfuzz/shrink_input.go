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
	// readings are the fuzz targets whose input it may be. "" stands for scenario.
	readings []corpus.Target
	scenario *scenario.Scenario
}

// readFailingInput tells the kind of a file by its contents, and the fuzz target by
// the name given or else by the file's folders.
func readFailingInput(path, name string) (*failingInput, error) {
	named := corpus.Target(name)
	known := slices.Contains(fuzz.Targets(), named)
	if name != "" && !known {
		var names []string
		for _, t := range fuzz.Targets() {
			names = append(names, string(t))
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
		input := &failingInput{contents: contents, readings: []corpus.Target{named}}
		if value, native, err := corpus.ParseNative(contents); native {
			if input.contents = value; named == "" {
				input.readings = fuzz.Targets()
			}
			return input, err
		}
		// A repro is a scenario even in a folder that is named for its fuzz target.
		if named != "" && (known || !strings.EqualFold(filepath.Ext(path), ".uus")) {
			return input, nil
		}
		input.readings[0] = ""
		if _, fault := selfcheck.Text(contents); fault == nil {
			input.scenario, err = scenario.Parse(strings.NewReader(string(contents)))
		}
		return input, err
	})
}

// targetInPath returns the fuzz target that the nearest folder is named for, or "".
func targetInPath(path string) corpus.Target {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	for _, folder := range slices.Backward(strings.Split(filepath.ToSlash(filepath.Dir(path)), "/")) {
		if t := corpus.Target(folder); slices.Contains(fuzz.Targets(), t) {
			return t
		}
	}
	return ""
}
