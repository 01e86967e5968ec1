package crash

import (
	"regexp"
	"slices"
	"strings"
)

// formats are in order of precedence: a script that drives a stack fails after the stack
// has. Each reads the report at a line that has its word, or returns nil.
var formats = []struct {
	word string
	read func(lines []string, at int) *Report
}{
	{"Sanitizer: ", readSanitizer},
	{"panic: ", readGo},
	{"fatal error: ", readGo},
	{" panicked at ", readRust},
	{": Assertion ", readAssertion},
	{": runtime error: ", readUndefined},
	{"Traceback (most recent call last):", readPython},
	{"    at ", readException},
	{"\tat ", readException},
}

var (
	sanitizerError = regexp.MustCompile(`(?:ERROR|WARNING): (\w+Sanitizer: .*?)(?: on (?:unknown )?(?:address )?0x.*|:? \(.*|: memory ranges.*)?$`)
	access         = regexp.MustCompile(`^(?:READ|WRITE) of size \d+`)
	nativeFrame    = regexp.MustCompile(`^\s*#(\d+) +(?:0x[0-9a-f]+ +)?(?:in )?(.*?) *(\S+:\d+|\([^()]+\+0x[0-9a-f]+\))(?: \(.*)?$`)
	nativeRuntime  = regexp.MustCompile(`^(?:_*(?:interceptor|asan|ubsan|lsan|msan|tsan|sanitizer|libc|GI|assert|pthread)_|_start |uus_send |\w+InterceptorCommon\(|operator (?:new|delete)|` +
		`(?:mem|str)(?:n?cpy|move|set|n?cmp|n?len|n?cat|n?dup|chr) |(?:[mc]|re)alloc |(?:free|abort|raise|v?sn?printf|printf_common)[ (])|` +
		`libsanitizer|compiler-rt|/lib(?:c|[a-z]+san)[.-]|/usr/include/|\.\./sysdeps/`)
	column = regexp.MustCompile(`(:\d+):\d+$`)
)

func readSanitizer(lines []string, at int) *Report {
	m := sanitizerError.FindStringSubmatch(lines[at])
	if m == nil {
		return nil
	}
	r := &Report{Title: m[1], Frames: nativeStack(lines[at+1:])}
	if at+1 < len(lines) && access.MatchString(lines[at+1]) {
		r.Title += ", " + access.FindString(lines[at+1])
	}
	return r
}

// nativeStack reads the first stack. Later ones say where the memory came from.
func nativeStack(lines []string) (frames []Frame) {
	begun := false
	for _, line := range lines {
		m := nativeFrame.FindStringSubmatch(line)
		if m == nil {
			continue
		} else if begun && m[1] == "0" {
			break
		}
		f := Frame{m[2], column.ReplaceAllString(strings.Trim(m[3], "()"), "$1")}
		if begun = true; !nativeRuntime.MatchString(f.String()) {
			frames = append(frames, f)
		}
	}
	return frames
}

var undefined = regexp.MustCompile(`^(\S+:\d+):\d+: runtime error: (.*)`)

func readUndefined(lines []string, at int) *Report {
	m := undefined.FindStringSubmatch(lines[at])
	if m == nil {
		return nil
	}
	r := &Report{Title: "UndefinedBehaviorSanitizer: " + m[2], Frames: nativeStack(lines[at+1:])}
	if len(r.Frames) == 0 {
		r.Frames = []Frame{{Place: m[1]}}
	}
	return r
}

var assertion = regexp.MustCompile(`(\S+:\d+): (.+?): (Assertion .* failed)`)

func readAssertion(lines []string, at int) *Report {
	if m := assertion.FindStringSubmatch(lines[at]); m != nil {
		return &Report{Title: m[3], Frames: []Frame{{m[2], m[1]}}}
	}
	return nil
}

var (
	goPlace = regexp.MustCompile(`^\t(.+:\d+)(?: |$)`)
	// A module's name need have no dot, so the standard library is told by its folders.
	goLibrary = regexp.MustCompile(`^(?:runtime|internal|bufio|bytes|container|context|encoding|errors|fmt|io|iter|log|maps|math|` +
		`net|os|reflect|regexp|slices|sort|strconv|strings|sync|syscall|testing|time|unicode)[./]`)
	// goHarness is what calls a target.
	goHarness = regexp.MustCompile(`^github.com/uusfuzz/uusfuzz/(?:scenario\.|target\.)`)
)

func readGo(lines []string, at int) *Report {
	if !strings.HasPrefix(lines[at], "panic: ") && !strings.HasPrefix(lines[at], "fatal error: ") {
		return nil
	}
	r := &Report{Title: lines[at]}
	for i := at + 2; i < len(lines); i++ {
		m, call := goPlace.FindStringSubmatch(lines[i]), lines[i-1]
		function := call[:max(strings.LastIndex(call, "("), 0)]
		switch {
		case lines[i] == "" && len(r.Frames) > 0:
			return r // Other goroutines follow.
		case m == nil || function == "" || strings.HasPrefix(call, "created by ") || goLibrary.MatchString(function):
		case function == "panic":
			r.Frames = nil // Those above it have only caught it.
		case !goHarness.MatchString(function):
			r.Frames = append(r.Frames, Frame{function, m[1]})
		case len(r.Frames) > 0:
			return r
		}
	}
	return r
}

var rustPanic = regexp.MustCompile(`^thread .* panicked at (?:('.*'), )?(\S+:\d+):\d+:?$`)

func readRust(lines []string, at int) *Report {
	m := rustPanic.FindStringSubmatch(lines[at])
	if m == nil {
		return nil
	} else if m[1] == "" && at+1 < len(lines) {
		m[1] = lines[at+1]
	}
	return &Report{Title: "panic: " + m[1], Frames: []Frame{{Place: m[2]}}}
}

var (
	pythonFrame   = regexp.MustCompile(`^  File "(.*)", line (\d+), in (.*)`)
	pythonLibrary = regexp.MustCompile(`(?i)^<frozen |[/\\](?:lib[/\\]python[\d.]+|python\d*[/\\]lib)[/\\]`)
)

func readPython(lines []string, at int) *Report {
	r := &Report{}
	for _, line := range lines[at+1:] {
		if m := pythonFrame.FindStringSubmatch(line); m != nil {
			if !pythonLibrary.MatchString(m[1]) || strings.Contains(m[1], "-packages") {
				r.Frames = append(r.Frames, Frame{m[3], m[1] + ":" + m[2]})
			}
		} else if line != "" && line[0] != ' ' {
			r.Title = line
			slices.Reverse(r.Frames)
			return r
		}
	}
	return nil
}

var (
	exceptionFrame   = regexp.MustCompile(`^\s+at (?:(.+?) ?\((.+)\)|(.+:\d+))`)
	exceptionLibrary = regexp.MustCompile(`^(?:java\.|jdk\.)|\bnode:`)
	exceptionThread  = regexp.MustCompile(`^(?:Exception in thread ".*?"|Caused by:) `)
)

// readException reads a stack of Java or JavaScript, at its first frame.
func readException(lines []string, at int) *Report {
	if at == 0 || exceptionFrame.MatchString(lines[at-1]) || !exceptionFrame.MatchString(lines[at]) {
		return nil
	}
	r := &Report{Title: exceptionThread.ReplaceAllString(lines[at-1], "")}
	for _, line := range lines[at:] {
		m := exceptionFrame.FindStringSubmatch(line)
		if m == nil {
			break
		}
		if f := (Frame{m[1], column.ReplaceAllString(m[2]+m[3], "$1")}); !exceptionLibrary.MatchString(f.String()) {
			r.Frames = append(r.Frames, f)
		}
	}
	return r
}
