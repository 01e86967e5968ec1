package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/audit"
)

const sampleTrace = "../../examples/lost-ticket.txt"

func runAudit(t *testing.T, stdin string, args ...string) (status exitStatus, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	status = run(t.Context(), append([]string{"uusfuzz", "audit"}, args...), strings.NewReader(stdin), &out, &errs)
	return status, out.String(), errs.String()
}

type auditResult struct {
	Messages int
	UserUser int `json:"user_user"`
	Findings []struct {
		Rule, Clause, Side string
		Frame              int
	}
	Listing  []audit.Listing
	Complete bool
}

func parseAudit(t *testing.T, stdout string) auditResult {
	t.Helper()
	var r auditResult
	if err := json.Unmarshal([]byte(stdout), &r); err != nil || r.Findings == nil {
		t.Fatalf("not the JSON of audit (%v):\n%s", err, stdout)
	}
	return r
}

func TestAuditSample(t *testing.T) {
	dir := t.TempDir()
	page, junit := filepath.Join(dir, "a.html"), filepath.Join(dir, "a.xml")
	status, stdout, stderr := runAudit(t, "", "--json", "--list", "--html", page, "--junit", junit, sampleTrace)
	r := parseAudit(t, stdout)
	if status != exitFindings || stderr != "" || r.Messages != 5 || r.UserUser != 3 || len(r.Findings) != 1 || len(r.Listing) != 1 {
		t.Fatalf("status %d: %s%s", status, stdout, stderr)
	}
	if f := r.Findings[0]; f.Rule != "s1-connect-data" || f.Clause != "Q.957 1.5.2.1.1.1" || f.Side != "network" || f.Frame != 6 {
		t.Errorf("the finding is %+v", f)
	}
	if u := r.Listing[0].Data[2]; u.Text != "agent=17" || u.Hex != "6167656e743d3137" || u.Frame != 5 {
		t.Errorf("the last data is %+v", u)
	}
	for _, path := range []string{page, junit} {
		if text, err := os.ReadFile(path); err != nil || !bytes.Contains(text, []byte("line 6")) || !bytes.Contains(text, []byte("s1-connect-data")) {
			t.Errorf("%s lacks the finding: %v", path, err)
		}
	}
}

func TestAuditManualShowsTheSample(t *testing.T) {
	manual, err := os.ReadFile("../../docs/audit-a-trace.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir("../..")
	if _, stdout, _ := runAudit(t, "", "examples/cut-ticket.txt"); !bytes.Contains(manual, []byte(stdout)) {
		t.Errorf("docs/audit-a-trace.md lacks:\n%s", stdout)
	}
}

func TestAuditPrintsNoControlCharacters(t *testing.T) {
	// The data clears the screen, rings the bell and ends with CSI.
	status, stdout, stderr := runAudit(t, "user: 0802000105\nnet: 08028001077e08041b5b324a07009b\n", "--list", "-")
	if status != exitFindings || strings.ContainsAny(stdout+stderr, "\x1b\a\x00\u009b\ufffd") || !strings.Contains(stdout, "hex   1b5b324a07009b\n    text  .[2J...\n") {
		t.Errorf("status %d: %q %q", status, stdout, stderr)
	}
}

func TestAuditBadInput(t *testing.T) {
	for _, c := range []struct {
		stdin, want string
		args        []string
	}{
		{"", "a trace", nil},
		{"", "standard input: not a trace of any known kind: it is empty", []string{"-"}},
		{"Dear Sir,\n", "no call control", []string{"-"}},
		{"", "missing.pcap: cannot open it", []string{"missing.pcap"}},
		{"", "with no trace in it", []string{t.TempDir()}},
		{"0802000105\n", "only once", []string{"-", "-"}},
		{"", "auto, first, second, caller, called", []string{"--network", "left", sampleTrace}},
		{"", "--tolerance", []string{"--tolerance", "-1s", sampleTrace}},
		{"", "no setting private", []string{"--profile", "gsm", "--set", "private=A", sampleTrace}},
		{"", "would replace", []string{"--html", sampleTrace, sampleTrace}},
	} {
		if status, _, stderr := runAudit(t, c.stdin, c.args...); status != exitError || !strings.Contains(stderr, c.want) {
			t.Errorf("%v: status %d and %q, want %q", c.args, status, stderr, c.want)
		}
	}
	// A trace that cannot be read does not cost the findings of the others.
	status, stdout, _ := runAudit(t, "", "--json", "missing.pcap", sampleTrace)
	if r := parseAudit(t, stdout); status != exitError || len(r.Findings) != 1 || r.Complete {
		t.Errorf("status %d: %s", status, stdout)
	}
}

func TestAuditPublicCaptures(t *testing.T) {
	const dir = "../../../shared/traces"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the public captures are absent")
	}
	for _, c := range []struct {
		name               string
		messages, userUser int
		needsTshark        bool
	}{
		{"gsm-r.uus1.pcap", 9, 9, false}, {"abis-accept-network.pcap", 0, 0, false}, {"ndpi-h323.pcap", 8, 0, false},
		{"i4b.trace", 5, 0, true}, {"mo-call-amr.pcap", 8, 0, true}, {"qcsuper-xperia.pcap", 18, 0, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if _, err := exec.LookPath("tshark"); err != nil && c.needsTshark && os.Getenv("CI") == "" {
				t.Skip("tshark is not installed")
			}
			status, stdout, stderr := runAudit(t, "", "--json", filepath.Join(dir, c.name))
			r := parseAudit(t, stdout)
			if r.Messages != c.messages || r.UserUser != c.userUser || len(r.Findings) > 0 || (status == exitClean) != (c.messages > 0) {
				t.Errorf("status %d: %s%s", status, stdout, stderr)
			}
		})
	}
	t.Run("cut short", func(t *testing.T) {
		capture, err := os.ReadFile(filepath.Join(dir, "gsm-r.uus1.pcap"))
		if err != nil {
			t.Fatal(err)
		}
		status, stdout, stderr := runAudit(t, string(capture[:len(capture)-5]), "--json", "--list", "-")
		if r := parseAudit(t, stdout); status != exitClean || r.Messages != 8 || !strings.Contains(stderr, "cut short") || r.Listing[0].Data[0].FunctionalNumber == "" {
			t.Errorf("status %d: %s%s", status, stdout, stderr)
		}
	})
}

func TestAuditAndImportReadAFolderOfRotatedPieces(t *testing.T) {
	sample, err := os.ReadFile(sampleTrace)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	lines := bytes.SplitAfter(sample, []byte("\n"))
	older, newer := filepath.Join("logs", "pri.log.1"), filepath.Join("logs", "pri.log")
	if err := errors.Join(os.Mkdir("logs", 0o755), os.WriteFile(older, bytes.Join(lines[:4], nil), 0o644), os.WriteFile(newer, bytes.Join(lines[4:], nil), 0o644)); err != nil {
		t.Fatal(err)
	}
	if status, _, stderr := runAudit(t, "", "--html", older, "logs"); status != exitError || !strings.Contains(stderr, "will not replace") {
		t.Errorf("a report over a trace: status %d, %s", status, stderr)
	}
	for range 2 { // The second run finds the report of the first.
		status, stdout, stderr := runAudit(t, "", "--html", filepath.Join("logs", "report.html"), "logs")
		if status != exitFindings || !strings.Contains(stdout, "at line 2 of "+newer) || !strings.Contains(stdout, "1 finding in 1 call (5 messages") {
			t.Errorf("status %d: %s%s", status, stdout, stderr)
		}
	}
	var out bytes.Buffer
	if status := run(t.Context(), []string{"uusfuzz", "import", "--out", "seeds", newer, older}, nil, &out, &out); status != exitClean || !strings.Contains(out.String(), "1 call gave") {
		t.Errorf("import: status %d: %s", status, &out)
	}
}

func TestAuditCountsISUPInYatesLog(t *testing.T) {
	const log = "<t/ISUP:INFO> Sending message (0x1)\n-----\nIAM [cic=3 label=1:2:3]\n  UserToUserInformation='04 68 69'\n-----\n" +
		"<p/Q931:INFO> Received message (0x2)\n-----\nSETUP\n  [From initiator=true CallRef=1]   08 02 00 01 05\n-----\n"
	uusfuzz(t, log, "audit", "--json", "-").want(t, exitClean, `"isup":{"messages":1,"user_user":1}`, `{"messages":1,"user_user":0,"findings"`)
}
