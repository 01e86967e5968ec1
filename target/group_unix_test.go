//go:build unix

package target

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestSignalIsNamed(t *testing.T) {
	p := ready(t, afterReset("read", "kill"))
	_, err := p.Send(probe)
	wantFailure(t, err, Failure{Kind: Exited, Reason: "signal: killed"})
}

func TestNoDescendantIsLeft(t *testing.T) {
	tests := map[string]struct {
		step string
		end  func(*testing.T, *Process)
	}{
		"exit": {"exit", func(t *testing.T, p *Process) {
			wantFailure(t, reset(p), Failure{Kind: Exited, Reason: "exit status 3"})
		}},
		"hang": {"sleep 1m", func(t *testing.T, p *Process) {
			p.SetTimeout(impatient)
			wantFailure(t, reset(p), Failure{Kind: Hung, Reason: "no complete answer within 50ms"})
		}},
		"close": {"drain", func(t *testing.T, p *Process) {
			if err := p.Close(); err != nil {
				t.Fatal(err)
			}
		}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			// A FIFO ends when its last writer dies, whether or not anyone reaps it.
			path := filepath.Join(t.TempDir(), "fifo")
			if err := syscall.Mkfifo(path, 0o600); err != nil {
				t.Fatal(err)
			}
			ended := make(chan error, 1)
			go func() {
				fifo, err := os.Open(path)
				if err == nil {
					_, err = io.Copy(io.Discard, fifo)
					closeFiles(fifo)
				}
				ended <- err
			}()
			tt.end(t, ready(t, scripted("fork "+path, "ok", "ok", tt.step)))
			select {
			case err := <-ended:
				if err != nil {
					t.Fatal(err)
				}
			case <-time.After(patient):
				t.Fatal("the target's descendant is still alive")
			}
		})
	}
}
