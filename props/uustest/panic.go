package uustest

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
)

// catch runs a user's code. It describes any panic and where it was, and otherwise returns "".
func catch(f func()) (panicked string) {
	defer func() {
		if r := recover(); r != nil {
			panicked = fmt.Sprintf("panic: %v%s", r, panicPlace())
		}
	}()
	f()
	return ""
}

func panicPlace() string {
	const ownFrames = 3 // runtime.Callers, this function, and the one that recovered
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(ownFrames, callers)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" (%s:%d)", filepath.Base(frame.File), frame.Line)
		}
	}
	return ""
}
