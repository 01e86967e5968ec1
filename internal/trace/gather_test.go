package trace_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/internal/trace/unpack"
)

const twoMessages = "0802000105\n0802800107\n"

// twoInBzip2 is the same, for which Go has no writer.
const twoInBzip2 = "425a6839314159265359ad32adfe000005c800001072c020002129a310860248ea114a718d1e2ee48a70a1215a655bfc"

func named(name string, contents []byte) tt.Named { return tt.Named{Name: name, Contents: contents} }

// texts takes names and contents in turn.
func texts(pairs ...string) (files []trace.File) {
	for pair := range slices.Chunk(pairs, 2) {
		files = append(files, named(pair[0], []byte(pair[1])).File())
	}
	return files
}

func (g gathered) want(t *testing.T, places string, said ...string) {
	t.Helper()
	if diff := cmp.Diff(strings.Fields(places), g.places, cmp.Comparer(slices.Equal[[]string])); diff != "" {
		t.Errorf("%q (-want +got)\n%s%s", g.names, diff, g.said)
	}
	if wantText(t, g.said, said...); len(said) == 0 && g.said != "" {
		t.Errorf("%q says %s", g.names, g.said)
	}
}

func TestContainers(t *testing.T) {
	log := named("d/pri.log", []byte(twoMessages))
	for name, contents := range map[string][]byte{
		"bzip2": tt.Hex(twoInBzip2), "zstd": tt.Zstd(log.Contents), "xz in gzip": tt.Gzip(tt.XZ(log.Contents)),
		"two frames": slices.Concat(tt.Zstd(log.Contents[:5]), tt.Zstd(log.Contents[5:])),
	} {
		t.Run(name, func(t *testing.T) { gather(t, named("f", contents).File()).want(t, "f:1 f:2") })
	}
	gather(t, named("f", tt.Zstd(tt.Tar(named("z", tt.Zip(log))))).File()).want(t, "f/z/d/pri.log:1 f/z/d/pri.log:2")
	gather(t, named("f", tt.Zip(named("../\x1b[2J", log.Contents))).File()).want(t, `f/\x1b[2J:1 f/\x1b[2J:2`)
	gather(t, named("f", tt.Tar(named("notes", []byte("Hello\n")), log, named("p", []byte("%PDF-1.7\n")))).File()).
		want(t, "f/d/pri.log:1 f/d/pri.log:2", "f/notes: skipped: no call control", "f/p: skipped", "PDF")
	gather(t, named("f", tt.Zip(named("notes", []byte("Hello\n")))).File()).want(t, "", "f/notes: skipped", "f: no call control")
	gather(t, named("f", tt.Zip(named("[Content_Types].xml", nil), log)).File()).want(t, "", "office document")
	gather(t, texts("f", "BZh is no start of bzip2\n"+twoMessages)...).want(t, "f:2 f:3")
}

func TestAContainerThatIsCutShortLosesNothingInSilence(t *testing.T) {
	var text strings.Builder
	for i := range 40 {
		fmt.Fprintf(&text, "user: 08 02 00 %02x 05 04 03 80 90 a3 7e 03 04 %02x %02x\n", i+1, i*7%256, i*11%256)
	}
	log := named("log", []byte(text.String()))
	whole := tt.Read(t, log.Contents).Messages
	for name, file := range map[string][]byte{
		"gzip": tt.Gzip(log.Contents), "xz": tt.XZ(log.Contents), "zstd": tt.Zstd(log.Contents),
		"zip": tt.Zip(log), "tar": tt.Tar(log)[:512+len(log.Contents)], "tar.gz": tt.Gzip(tt.Tar(log)),
	} {
		for size := map[string]int{"tar": 512}[name] + 12; size < len(file); size += 23 {
			got := gather(t, named(name, file[:size]).File())
			if !strings.Contains(got.said, "cut short") {
				t.Fatalf("%s cut to %d says %q", name, size, got.said)
			}
			for i, m := range slices.Concat(got.messages...) {
				if !bytes.Equal(m.Octets, whole[i].Octets) && !m.Marks.Has(trace.Incomplete) {
					t.Fatalf("%s cut to %d: %x passes for whole", name, size, m.Octets)
				}
			}
		}
	}
}

func TestLimitsOfContainers(t *testing.T) {
	deep := named("f", []byte(twoMessages))
	for range unpack.MaxDepth + 1 {
		deep.Contents = tt.Zip(deep)
	}
	var huge bytes.Buffer
	if err := tar.NewWriter(&huge).WriteHeader(&tar.Header{Name: "f", Size: unpack.MaxSpool + 1}); err != nil {
		t.Fatal(err)
	}
	empty := tt.Tar(named("f", nil))[:512]
	for want, file := range map[string][]byte{
		"nested more than 4 deep": deep.Contents,
		"temporary file of more":  huge.Bytes(),
		"more than 20000 entries": bytes.Repeat(empty, unpack.MaxEntries+1),
		"needs a window of more":  tt.Hex("28b52ffd00a009000041"), // of 1 GiB
	} {
		gather(t, named("f", file).File()).want(t, "", "over a limit", want)
	}
}

func TestFolders(t *testing.T) {
	dir := t.TempDir()
	for name, contents := range map[string][]byte{
		"a/full": nil, "a/full.1": []byte("0802800107\n"), "a/full.2.gz": tt.Gzip([]byte("0802000105\n")), "b.zip": tt.Zip(named("x", []byte(twoMessages))),
		"c.tar": tt.Tar(named("x", []byte(twoMessages))), ".git/x": []byte(twoMessages), "report.xml": []byte(`<?xml?><testsuites name="uusfuzz audit">` + "\n" + twoMessages),
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil || os.WriteFile(path, contents, 0o644) != nil {
			t.Fatal(path, err)
		}
	}
	t.Chdir(dir)
	if err := os.Symlink("b.zip", "latest"); err != nil {
		t.Skip(err)
	}
	gather(t, unpack.AtPath(".")).want(t, "a/full.2.gz:1 a/full.1:1 b.zip/x:1 b.zip/x:2 c.tar/x:1 c.tar/x:2", ".git: skipped", "report.xml: skipped")
}

func TestWhichFilesArePiecesOfOneTrace(t *testing.T) {
	const setup, connect, release, end = " 0802000105\n", " 0802800107\n", " 080200014d\n", " 080280015a\n"
	for name, c := range map[string]struct {
		files  []trace.File
		traces []string
		said   string
	}{
		"logrotate":        {texts("x", "09:00:09"+release, "x.2", "09:00:01"+setup, "x.1", "09:00:05"+connect), []string{"x.2 to x"}, ""},
		"tcpdump":          {texts("x.cap2", "09:00:09"+release, "x.cap", "09:00:01"+setup, "x.cap1", "09:00:05"+connect), []string{"x.cap to x.cap2"}, ""},
		"a ring":           {texts("x.0", "09:00:09"+release, "x.1", "09:00:01"+setup, "x.2", "09:00:05"+connect), []string{"x.1 to x.0"}, ""},
		"any names":        {texts("pear", "09:00:09"+release, "plum", "09:00:01"+setup, "fig", "09:00:05"+connect), []string{"plum to pear"}, ""},
		"midnight":         {texts("pear", "00:00:01"+connect, "plum", "23:59:59"+setup), []string{"plum to pear"}, ""},
		"New Year":         {texts("pear", "Jan  1 00:00:01"+connect, "plum", "Dec 31 23:59:59"+setup), []string{"plum to pear"}, ""},
		"without times":    {texts("x", release, "x.1", connect, "x.0", setup), []string{"x.0 to x"}, ""},
		"two directions":   {texts("tx", setup+release, "rx", connect+end), []string{"tx", "rx"}, "without times they are read as two"},
		"one of two calls": {texts("span1", setup, "span2", connect+" 0802800207\n"), []string{"span1", "span2"}, "without times"},
		"numbered parts":   {texts("part2", connect, "part1", setup), []string{"part1 to part2"}, "taken to go on from part1"},
		"two legs":         {texts("pear", "09:00:01 user"+setup, "plum", "09:00:05 user"+connect), []string{"pear", "plum"}, ""},
		"one leg":          {texts("pear", "09:00:01 user"+setup, "plum", "09:00:05 network"+connect), []string{"pear to plum"}, ""},
		"two layouts":      {texts("x.1", "03050401a05e03812143\n", "x.2", "ISDN Se0:15 Q931: RX <- SETUP pd = 8  callref = 0x0001\n"), []string{"x.1", "x.2"}, ""},
		"two calls":        {texts("pear", "09:00:01"+setup+"09:00:02"+end, "plum", "09:00:05"+setup), []string{"pear", "plum"}, ""},
		"two restarts":     {texts("pear", "09:00:01 0802000046\n", "plum", "09:00:05 0802000046\n"), []string{"pear", "plum"}, ""},
		"a quiet day":      {texts("x-20260315", "09:00:01"+setup, "x-20260316", "Nothing\n", "x", "09:00:09"+release), []string{"x-20260315 to x"}, ""},
		"two occasions":    {texts("x-20260316", "2026-03-16 09:00:01"+setup, "x-20260317", "2026-03-17 09:00:01"+setup), []string{"x-20260316", "x-20260317"}, ""},
		"two interfaces":   {texts("x.1", "09:00:01"+setup+"09:00:05"+connect, "x.2", "09:00:02"+setup), []string{"x.1", "x.2"}, "overlap in time"},
		"a missing piece":  {texts("x.3", "09:00:01"+setup, "x.1", "09:00:09"+release, "x", "09:00:10"+end), []string{"x.3", "x.1 to x"}, "a piece is missing between x.3"},
		"two series": {
			texts("a", "09:00:05"+connect, "b", "09:00:06"+connect, "a.1", "09:00:01"+setup, "b.1", "09:00:02"+setup), []string{"a.1 to a", "b.1 to b"}, "",
		},
	} {
		if got := gather(t, c.files...); !slices.Equal(got.names, c.traces) || !strings.Contains(got.said, c.said) || c.said == "" && got.said != "" {
			t.Errorf("%s: %q, saying %q", name, got.names, got.said)
		}
	}
}

func TestARingBufferIsOneCapture(t *testing.T) {
	for _, carrier := range tt.Carriers {
		call := tt.Call(carrier.IsGSM)
		whole := carrier.Capture(call, new(tt.Choices))
		header, cut := carrier.Capture(nil, new(tt.Choices)), len(carrier.Capture(call[:3], new(tt.Choices)))
		if !bytes.HasPrefix(whole, header) || !bytes.HasPrefix(whole, carrier.Capture(call[:3], new(tt.Choices))) {
			t.Fatalf("%s cannot be cut so", carrier.Name)
		}
		if !bytes.HasPrefix(whole, tt.Section()[:4]) {
			header = whole[:24]
		}
		got := gather(t,
			named("c_00002_20260317094105.pcap", tt.Gzip(slices.Concat(header, whole[cut:]))).File(), named("c_00001_20260317094100.pcap", whole[:cut]).File())
		if want := tt.Lines(tt.Read(t, whole).Messages); len(got.messages) != 1 || !slices.Equal(tt.Lines(got.messages[0]), want) || got.said != "" {
			t.Errorf("%s: %q of %q, saying %q", carrier.Name, got.places, got.names, got.said)
		}
	}
}

func TestFilesFromTwoPlacesAreNoPieces(t *testing.T) {
	const invite, ok, bye, byeOK = "INVITE sip:1@h SIP/2.0|1 INVITE|", "SIP/2.0 200 OK|1 INVITE|;tag=b", "BYE sip:1@h SIP/2.0|2 BYE|;tag=b", "SIP/2.0 200 OK|2 BYE|;tag=b"
	const challenge = "SIP/2.0 407 Proxy Authentication Required|1 INVITE|;tag=b"
	call := func(minute, box int, id string, messages ...string) (text string) {
		for i, m := range messages {
			part, ends := strings.Split(m, "|"), []int{box, box + 1}
			if strings.HasPrefix(m, "SIP") {
				slices.Reverse(ends)
			}
			text += fmt.Sprintf("2026/03/17 09:%02d:%02d.000000 192.0.2.%d:5060 -> 192.0.2.%d:5060\n%s\nCSeq: %s\nTo: <sip:1@h>%s\nCall-ID: %s\n\n\n",
				minute, i, ends[0], ends[1], part[0], part[1], part[2], id)
		}
		return text
	}
	for name, c := range map[string]struct {
		first, second string
		traces        int
	}{
		"the next call":           {call(1, 1, "a", invite, ok, bye, byeOK), call(5, 1, "b", invite), 1},
		"a challenge at the seam": {call(1, 1, "a", invite, challenge), call(2, 1, "a", invite), 1},
		"another link":            {call(1, 1, "a", invite, ok, bye, byeOK), call(5, 2, "b", invite), 2},
		"the same call again":     {call(1, 1, "a", invite, ok, bye, byeOK) + call(2, 1, "b", invite), call(5, 1, "a", invite) + call(6, 1, "b", ok), 2},
	} {
		if got := gather(t, texts("x.1", c.first, "x.2", c.second)...); len(got.names) != c.traces {
			t.Errorf("%s: %q", name, got.names)
		}
		if got := gather(t, texts("pear", c.first, "plum", c.second)...); len(got.names) != 2 {
			t.Errorf("%s, by any names: %q", name, got.names)
		}
	}
}
