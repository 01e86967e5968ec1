package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const importedCall = `U>N 0802000105 04038090a3 7e03046869
N>U 0802800107
U>N 0802000145 08028090
N>U 080280024d
`

func TestImportFeedsCheck(t *testing.T) {
	t.Chdir(t.TempDir())
	uusfuzz(t, importedCall, "import", "--out", "my seeds", "-").want(t, exitClean, "The profile is q957", "Which side is the network",
		"1 call: left out", "4 messages gave 4 new seeds, and 1 call gave 1 new scenario.", "check --corpus 'my seeds'")
	uusfuzz(t, importedCall, "import", "--out", "my seeds", "-").want(t, exitClean, "0 new seeds", "0 new scenarios")
	uusfuzz(t, "", "check", "--corpus", "my seeds", "--runs", "20", "--json").want(t, exitClean, `"replayed":1`)

	uusfuzz(t, importedCall, "import", "--out", "phone", "--role", "user", "--profile", "phs-air", "--keep-originals", "-").
		want(t, exitClean, "The profile is phs-air", "holds real numbers")
	uusfuzz(t, "", "check", "--target", builtinUser, "--corpus", "phone", "--runs", "20", "--json").want(t, exitClean, `"replayed":1`)
}

func TestImportOfBadInput(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("notes.txt", []byte("nothing to see\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	uusfuzz(t, "", "import", "notes.txt").want(t, exitError, "needs --out")
	uusfuzz(t, "", "import", "--out", "seeds").want(t, exitError, "needs a trace")
	uusfuzz(t, importedCall, "import", "--out", "notes.txt", "-").want(t, exitError, "cannot write into notes.txt")
	uusfuzz(t, "", "import", "--out", "seeds", "notes.txt", "missing.pcap").want(t, exitError, "notes.txt: ", "missing.pcap: cannot open")
	if left, err := os.ReadDir("."); err != nil || len(left) != 1 {
		t.Errorf("left %v, %v", left, err)
	}
	uusfuzz(t, importedCall, "import", "--out", "seeds", "notes.txt", "-").want(t, exitError, "notes.txt: ")
	if saved, _ := filepath.Glob("seeds/scenarios/*.uus"); len(saved) != 1 {
		t.Errorf("the good trace gave %q", saved)
	}
}

func TestImportOfPublicCaptures(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/traces/*.pcap")
	if len(paths) == 0 {
		t.Skip("the public captures are not there")
	}
	out := t.TempDir()
	for _, path := range paths {
		if o := uusfuzz(t, "", "import", "--out", out, "--no-tshark", path); !strings.Contains(o.stderr, "no call control") {
			o.want(t, exitClean, "new seed")
		}
	}
	uusfuzz(t, "", "check", "--corpus", out, "--runs", "50").want(t, exitClean)
}

func TestImportStopsThoughItsInputStaysOpen(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdin, typed := io.Pipe()
	defer func() { _ = typed.Close() }()
	go func() {
		_, _ = io.WriteString(typed, importedCall) // It returns once the import has read it.
		cancel()
	}()
	var stderr strings.Builder
	if status := run(ctx, []string{"uusfuzz", "import", "--out", t.TempDir(), "-"}, stdin, io.Discard, &stderr); status != exitError || !strings.Contains(stderr.String(), "interrupted") {
		t.Errorf("exit status %d: %s", status, &stderr)
	}
}
