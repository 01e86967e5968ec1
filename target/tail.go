package target

import (
	"strings"
	"sync"
)

const maxLog = 4 << 10

// A tail keeps the last maxLog octets written to it.
type tail struct {
	mu   sync.Mutex
	kept []byte
}

func (t *tail) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	fresh := b[max(0, len(b)-maxLog):]
	old := t.kept[max(0, len(t.kept)+len(fresh)-maxLog):]
	t.kept = append(append(t.kept[:0], old...), fresh...)
	return len(b), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.ToValidUTF8(string(t.kept), "?")
}
