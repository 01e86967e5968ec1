package corpus

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/uusfuzz/uusfuzz/scenario"
)

// Guided is the part of a corpus that holds what guided searches of one target have kept.
// Each file is named after its text, so one that a user has edited or added is never dropped.
type Guided struct {
	corpus Dir
	// Path is its folder.
	Path string
}

var notInFolderName = regexp.MustCompile(`[^a-z0-9]+`)

// Guided returns the part of d for the target with a name. What one target does not need,
// another may.
func (d Dir) Guided(name string) Guided {
	const longest = 64
	name = notInFolderName.ReplaceAllString(strings.ToLower(name), "-")
	if name = strings.Trim(name[:min(len(name), longest)], "-"); name == "" {
		name = "target"
	}
	return Guided{d, filepath.Join(string(d), "guided", name)}
}

func (g Guided) file(text []byte) string { return filepath.Join(g.Path, nativeName(text)+".uus") }

// Add stores the scenarios, and returns how many were new.
func (g Guided) Add(scenarios []*scenario.Scenario) (added int, _ error) {
	for _, s := range scenarios {
		text := []byte(s.String())
		if isNew, err := g.corpus.write(g.file(text), text); err != nil {
			return added, err
		} else if isNew {
			added++
		}
	}
	return added, nil
}

// Drop removes those of the scenarios that Add has stored, and returns how many they were.
func (g Guided) Drop(scenarios []*scenario.Scenario) (dropped int, _ error) {
	for _, s := range scenarios {
		text := s.String()
		path := g.file([]byte(text))
		stored, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) || err == nil && string(stored) != text {
			continue
		}
		// Another shard may have been quicker.
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return dropped, err
		}
		dropped++
	}
	return dropped, nil
}
