package uustest

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

const timeoutVariable = "UUSFUZZ_TIMEOUT"

// A watchdog ends the test's process when a call of the user's code does not return. Nothing
// less can stop a goroutine.
type watchdog struct {
	mu sync.Mutex
	// call is the one under way, or nil, and age the ticks that it has seen. They are counted,
	// so that a process which was suspended is not blamed for that time.
	call fmt.Stringer
	age  int
}

const ticksToHang = 10

// startWatchdog returns one that lasts as long as the test, or nil if the environment asks for none.
func startWatchdog(tb testing.TB) *watchdog {
	tb.Helper()
	text := os.Getenv(timeoutVariable)
	if text == "" {
		return nil
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit < time.Millisecond {
		tb.Fatal(fmt.Errorf("%s is %q, not a time such as 5s", timeoutVariable, text))
	}
	w, ended := &watchdog{}, tb.Context()
	go func() {
		for ended.Err() == nil {
			time.Sleep(limit / ticksToHang)
			if call := w.tick(); call != nil {
				panic(fmt.Sprintf("hung for %v in %s\n\n%s", limit, call, stacksInCalls()))
			}
		}
	}()
	return w
}

// tick returns the call that is overdue, or nil.
func (w *watchdog) tick() fmt.Stringer {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.age++; w.age <= ticksToHang {
		return nil
	}
	return w.call
}

// begin notes the start of a call.
func (w *watchdog) begin(call fmt.Stringer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.call, w.age = call, 0
}

func (w *watchdog) end() { w.begin(nil) }

// stacksInCalls returns the user's frames of the goroutines that are in a watched call.
func stacksInCalls() string {
	var stacks []string
	all := make([]byte, 1<<20)
	for stack := range strings.SplitSeq(string(all[:runtime.Stack(all, true)]), "\n\n") {
		if at := strings.Index(stack, "uustest.(*watched"); at >= 0 {
			stacks = append(stacks, stack[:strings.LastIndexByte(stack[:at], '\n')+1])
		}
	}
	return strings.Join(stacks, "\n")
}
