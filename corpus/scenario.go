package corpus

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Components returns the input of [ROSE] for each Facility element of a message.
func Components(p *profile.Profile, message []byte, from codec.Side) [][]byte {
	var m codec.Message
	_ = p.Decode(&m, message, from) // What can be read is enough.
	var inputs [][]byte
	for _, e := range m.Elements {
		if e.Is(codec.IEFacility) && p.Has(profile.SSComponents) {
			inputs = append(inputs, e.Contents)
		} else if e.Is(codec.IEFacility) && len(e.Contents) > 0 {
			inputs = append(inputs, e.Contents[1:])
		}
	}
	return inputs
}

// AddScenario stores s for check and for the fuzzers of sequences, and reports
// whether it is new. Two that differ only in their comments are the same.
func (d Dir) AddScenario(s *scenario.Scenario) (bool, error) {
	input := Encode(s)
	if _, err := d.Add(Sequence, input); err != nil {
		return false, err
	}
	return d.write(filepath.Join(string(d), "scenarios", nativeName(input)+".uus"), []byte(s.String()))
}

// A File is a scenario and where it was read.
type File struct {
	Path string
	*scenario.Scenario
}

// Scenarios reads every *.uus at any depth, in the order of their paths. It passes over
// hidden files.
func (d Dir) Scenarios() ([]File, error) {
	var files []File
	err := fs.WalkDir(os.DirFS(string(d)), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case name == "." && errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil || entry.IsDir() || !strings.EqualFold(filepath.Ext(name), ".uus") || strings.HasPrefix(entry.Name(), "."):
			return err
		}
		path := filepath.Join(string(d), name)
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		s, err := scenario.Parse(strings.NewReader(string(text)))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		files = append(files, File{path, s})
		return nil
	})
	return files, err
}

// Gather gives both fuzzers all the [Dir.Inputs] of t.
func (d Dir) Gather(t Target) error {
	inputs, err := d.encoded(t)
	for _, input := range inputs {
		if err == nil {
			_, err = d.Add(t, input)
		}
	}
	return errors.Join(err, d.Share(t))
}

func (d Dir) encoded(t Target) (inputs [][]byte, _ error) {
	if t != Sequence {
		return nil, nil
	}
	files, err := d.Scenarios()
	for _, f := range files {
		inputs = append(inputs, Encode(f.Scenario))
	}
	return inputs, err
}
