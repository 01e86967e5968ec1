package selfcheck

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/report/repro"
)

// ShrinkText shrinks a text on which the scenario parser fails, saves it in dir and explains
// it. It stays text throughout, as writing the scenario anew could lose the fault.
func ShrinkText(dir string, text []byte, replay func(path string) string) (string, error) {
	_, fault := Text(text)
	if fault == nil {
		return "", errors.New("the parser does not fail on this text")
	}
	end := time.Now().Add(repro.Limit)
	fails := func(candidate []byte) bool {
		_, v := Text(candidate)
		if v == nil || v.Rule != fault.Rule || v.Symptom != fault.Symptom {
			return false
		}
		text, fault = candidate, v
		return true
	}
	for before := 0; before != len(text); {
		before = len(text)
		for _, separator := range []string{"\n", ",", " ", ""} {
			parts := bytes.SplitAfter(text, []byte(separator))
			for size := max(len(parts)/2, 1); size > 0; size = max(size/2, min(size-1, 3)) {
				for at := len(parts) - size; at >= 0 && time.Now().Before(end); at-- {
					if fewer := slices.Concat(parts[:at], parts[min(at+size, len(parts)):]); fails(bytes.Join(fewer, nil)) {
						parts = fewer
					}
				}
			}
		}
	}
	explained := fmt.Sprintf("%v\ntext: %q\n", &Failure{Violation: *fault}, text)
	path, err := repro.SaveText(dir, fault.Rule.Name, string(text))
	if err != nil {
		return explained, err
	}
	return explained + "\n  " + replay(path) + "\n", nil
}
