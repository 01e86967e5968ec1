// Package console adds colour and a line of progress, where the output is a terminal.
package console

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/props"
)

// terminalWidth returns the columns of w, or 0 if it is no terminal or a dumb one.
func terminalWidth(w io.Writer) int {
	const usual = 80
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return usual
}

// lineStyles gives the SGR parameters for the lines that stand out.
var lineStyles = []struct {
	line       *regexp.Regexp
	parameters string
}{
	{regexp.MustCompile(`(?m)^(Finding|Step) \d+\. .*`), "1"},
	{regexp.MustCompile(`(?m)^  !! .*`), "31"},
	{regexp.MustCompile(`(?m)^(Gone|No verdict|There may be more): .*`), "33"},
	{regexp.MustCompile(`(?m)^0 (new )?findings in .* Delivery was not checked.*`), "33"},
	{regexp.MustCompile(`(?m)^0 (new )?findings in .*`), "32"},
	{regexp.MustCompile(`(?m)^\d+ (new )?findings? in .*`), "1;31"},
}

// Styled returns the text of a report in colour if w is a terminal and NO_COLOR is not set.
func Styled(w io.Writer, text string) string {
	// The old console of Windows would print the escapes.
	if terminalWidth(w) == 0 || os.Getenv("NO_COLOR") != "" || runtime.GOOS == "windows" && os.Getenv("WT_SESSION") == "" {
		return text
	}
	for _, style := range lineStyles {
		text = style.line.ReplaceAllString(text, "\x1b["+style.parameters+"m${0}\x1b[0m")
	}
	return text
}

// ShowProgress keeps a line on w up to date with the search that o is for, if w is a
// terminal. It uses no escapes. The function returned wipes the line.
func ShowProgress(w io.Writer, o *props.Options) (stop func()) {
	const period = 200 * time.Millisecond
	if terminalWidth(w) == 0 {
		return func() {}
	}
	var mu sync.Mutex
	var latest props.Progress
	o.Progress = func(p props.Progress) {
		mu.Lock()
		defer mu.Unlock()
		latest = p
	}
	start, done := time.Now(), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		ticks, drawn := time.Tick(period), 0
		for {
			mu.Lock()
			line := progressLine(latest, o, time.Since(start))
			mu.Unlock()
			// A line that wrapped could not be drawn over.
			room := max(terminalWidth(w)-1, 0)
			drawn = min(max(drawn, len(line)), room)
			_, _ = fmt.Fprintf(w, "\r%-*.*s", drawn, drawn, line)
			select {
			case <-ticks:
			case <-done:
				_, _ = fmt.Fprintf(w, "\r%s\r", strings.Repeat(" ", min(drawn+len("^C"), room)))
				return
			}
		}
	})
	return func() { close(done); drawing.Wait() }
}

func progressLine(p props.Progress, o *props.Options, spent time.Duration) string {
	sequences, clock := report.Count(p.Sequences, "sequence"), spent.Truncate(time.Second).String()
	if p.Planned > 0 {
		sequences = fmt.Sprintf("%d of %s", p.Sequences, report.Count(p.Planned, "sequence"))
	}
	if o.Time > 0 {
		clock += " of " + o.Time.String()
	}
	return fmt.Sprintf("%s, %s, %s", sequences, report.CountFindings(p.Findings, len(o.Known)), clock)
}
