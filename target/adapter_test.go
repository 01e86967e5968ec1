package target

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// adapterFlag makes the test binary act as a target.
const adapterFlag = "-as-adapter"

func TestMain(m *testing.M) {
	switch {
	case len(os.Args) < 2 || os.Args[1] != adapterFlag:
		// The race detector otherwise delays every adapter's exit by a second.
		if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
			panic(err)
		}
		os.Exit(m.Run())
	case len(os.Args) == 2:
		if err := Serve(&mirror{}, os.Stdin, os.Stdout); err != nil {
			panic(err)
		}
	default:
		runScript(os.Args[2:])
	}
}

// A mirror passes each message to the other interface, and answers a wait with
// its clock and settings as text.
type mirror struct {
	now      time.Duration
	settings profile.Settings
}

var mirrorDescription = Description{
	Name:      "a mirror",
	Role:      codec.User,
	Profiles:  []profile.Name{"q957", "gsm"},
	Services:  profile.Implicit | profile.Explicit3,
	Settings:  []profile.Key{profile.KeyUnsubscribed, profile.KeyBurst},
	BasicRate: true,
}

func (*mirror) Describe() Description { return mirrorDescription }

func (m *mirror) Reset(_ *profile.Profile, s profile.Settings) error {
	*m = mirror{settings: s}
	return nil
}

func (*mirror) Send(f codec.Frame) ([]codec.Frame, error) {
	return []codec.Frame{{Interface: f.Interface.Other(), Octets: f.Octets}}, nil
}

func (m *mirror) Wait(d time.Duration) ([]codec.Frame, error) {
	m.now += d
	return []codec.Frame{{Octets: fmt.Append(nil, m.now, m.settings.Words())}}, nil
}

// served is the command of a mirror behind Serve.
func served() []string { return []string{os.Args[0], adapterFlag} }

// scripted is the command of a target that takes the steps of [runScript].
func scripted(steps ...string) []string { return append(served(), steps...) }

// afterReset is like scripted, for a target that first answers hello and reset.
func afterReset(steps ...string) []string {
	return scripted(append([]string{"ok", "ok"}, steps...)...)
}

// runScript takes each step, a verb and perhaps some text, and then answers
// every line with ".".
func runScript(steps []string) {
	in := bufio.NewScanner(os.Stdin)
	for _, step := range steps {
		switch verb, text, _ := strings.Cut(step, " "); verb {
		case "read":
			in.Scan()
		case "ok":
			in.Scan()
			fmt.Println(".")
		case "say":
			fmt.Print(text)
		case "repeat":
			for {
				fmt.Print(strings.Repeat(text, 100))
			}
		case "log":
			fmt.Fprint(os.Stderr, text)
		case "flood":
			fmt.Fprint(os.Stderr, strings.Repeat("noise\n", 1<<20))
		case "sleep":
			d, err := time.ParseDuration(text)
			must(err)
			time.Sleep(d)
		case "drain":
			_, err := io.Copy(io.Discard, os.Stdin)
			must(err)
		case "touch":
			must(os.WriteFile(text, nil, 0o600))
		case "exit-if":
			if _, err := os.Stat(text); err == nil {
				os.Exit(4)
			}
		case "close-input":
			must(os.Stdin.Close())
		case "close-output":
			must(os.Stdout.Close())
		case "fork":
			forkHolding(text)
		case "exit":
			os.Exit(3)
		case "kill":
			self, err := os.FindProcess(os.Getpid())
			must(err)
			must(self.Kill())
		default:
			panic("unknown step " + step)
		}
	}
	for in.Scan() {
		fmt.Println(".")
	}
}

// forkHolding starts a descendant that keeps our output and a file open.
func forkHolding(path string) {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(err)
	cmd := exec.Command(os.Args[0], adapterFlag, "sleep 1m")
	cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = os.Stdout, os.Stderr, []*os.File{file}
	must(cmd.Start())
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
