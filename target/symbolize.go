package target

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"time"
)

// A sanitizer needs about 0.2 s to name the frames of a crash, and shrinking repeats one crash
// many times. So an adapter may leave them unnamed, and addr2line is asked once for each.
var (
	unnamedFrame  = regexp.MustCompile(`(?m)^( *#\d+ 0x[0-9a-f]+) +\((/.+)\+(0x[0-9a-f]+)\)(?: \(BuildId: [0-9a-f]+\))?$`)
	systemLibrary = regexp.MustCompile(`^(?:/usr)?/lib.*/lib(?:c|[a-z]+san)[.-]`)
	sourceLine    = regexp.MustCompile(`^[^?].*:[1-9]\d*`)
	// frameNames holds what addr2line said of each address, or "".
	frameNames sync.Map
)

// namingTime is for all the frames of one log.
const namingTime = 10 * time.Second

type address struct {
	module, offset string
	built          time.Time
}

// symbolize names the frames in a child's log as a sanitizer would have.
func symbolize(log string) string {
	ctx, cancel := context.WithTimeout(context.Background(), namingTime)
	defer cancel()
	return unnamedFrame.ReplaceAllStringFunc(log, func(line string) string {
		m := unnamedFrame.FindStringSubmatch(line)
		info, err := os.Stat(m[2])
		if err != nil || !info.Mode().IsRegular() || systemLibrary.MatchString(m[2]) {
			return line
		}
		at := address{m[2], m[3], info.ModTime()}
		name, known := frameNames.Load(at)
		if !known {
			name, _ = frameNames.LoadOrStore(at, at.lookUp(ctx))
		}
		if name == "" {
			return line
		}
		return fmt.Sprint(m[1], " in ", name)
	})
}

// lookUp returns the function and its place, or "".
func (a address) lookUp(ctx context.Context) string {
	out, err := exec.CommandContext(ctx, "addr2line", "-f", "-C", "-e", a.module, a.offset).Output()
	function, place, _ := strings.Cut(string(out), "\n")
	if err != nil || strings.HasPrefix(function, "??") {
		return ""
	}
	if place = sourceLine.FindString(place); place == "" {
		place = "(" + a.module + "+" + a.offset + ")"
	}
	return function + " " + place
}
