package report_test

import (
	"bytes"
	"encoding/hex"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report/pcap"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// program returns the path of an outside program, or skips the test.
func program(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("needs the package " + name)
	} else if err != nil {
		t.Fatal(err)
	}
	return path
}

func frame(at codec.Interface, terminal codec.Terminal, digits string) codec.Frame {
	octets, err := hex.DecodeString(digits)
	if err != nil {
		panic(err)
	}
	return codec.Frame{Interface: at, Terminal: terminal, Octets: octets}
}

func TestTsharkReadsARepro(t *testing.T) {
	tshark := program(t, "tshark")
	const (
		setup, alerting       = "080200010504038090a37e03046869", "08028001017e03046869"
		gsmSetup, gsmAlerting = "03050401a07e03046869", "83017e03046869"
	)
	call := func(setup, alerting string, answering codec.Terminal) []scenario.Turn {
		return []scenario.Turn{
			{In: frame(codec.A, 0, setup), Out: []codec.Frame{frame(codec.B, 0, setup)}},
			{Kind: scenario.Wait, Wait: 4001 * time.Millisecond, Out: []codec.Frame{frame(codec.B, 0, setup)}},
			{In: frame(codec.B, answering, alerting), Out: []codec.Frame{frame(codec.A, 0, alerting)}},
		}
	}
	const inThis = `Fault in this message. r: lost (c). Allowed: a. Came: b\n.`
	// One run of tshark reads them all, as a file may have several sections.
	var file []byte
	var want []string
	for _, c := range []struct {
		scenario scenario.Scenario
		turns    []scenario.Turn
		output   int
		want     []string
	}{
		{scenario.Scenario{Profile: profile.Q957}, call(setup, alerting, 0), 0, []string{
			"0.000000000|A|Remote User|Local Network|1|0x05||A to network",
			"0.000000000|B|Local Network|Remote User|2|0x05||network to B",
			"4.001000000|B|Local Network|Remote User|2|0x05||network to B",
			"4.001000000|B|Remote User|Local Network|2|0x01||B to network",
			"4.001000000|A|Local Network|Remote User|1|0x01||network to A," + inThis,
		}},
		{scenario.Scenario{Profile: profile.Q957, Settings: profile.Settings{Terminals: 2}}, call(setup, alerting, 2), model.NoOutput, []string{
			"0.000000000|A|Remote User|Local Network|1|0x05||A to network",
			"0.000000000|B|Local Network|Remote User|127|0x05||network to B",
			"4.001000000|B|Local Network|Remote User|127|0x05||network to B",
			"4.001000000|B|Remote User|Local Network|66|0x01||B2 to network",
			"4.001000000|A|Local Network|Remote User|1|0x01||network to A," + strings.Replace(inThis, " in ", " after ", 1),
		}},
		{scenario.Scenario{Profile: profile.PHSAir, Role: codec.User}, []scenario.Turn{
			{In: frame(codec.A, 0, "45"+setup[2:]), Told: []codec.Primitive{{Kind: codec.TellOffered, Call: 1}}},
			{Kind: scenario.Wait, Wait: 4001 * time.Millisecond},
			{Ask: &codec.Primitive{Kind: codec.AskAlert, Call: 1}, Out: []codec.Frame{frame(codec.A, 0, "45"+alerting[2:])}},
		}, 0, []string{
			"0.000000000|A|Remote Network|Local User|1|0x05||network to terminal",
			"4.001000000|A|Local User|Remote Network|1|0x01||terminal to network," + inThis,
		}},
		{scenario.Scenario{Profile: profile.GSM}, call(gsmSetup, gsmAlerting, 0), 0, []string{
			"0.000000000|A|192.0.2.1|192.0.2.254|||0x05|A to network",
			"0.000000000|B|192.0.2.254|192.0.2.2|||0x05|network to B",
			"4.001000000|B|192.0.2.254|192.0.2.2|||0x05|network to B",
			"4.001000000|B|192.0.2.2|192.0.2.254|||0x01|B to network",
			"4.001000000|A|192.0.2.254|192.0.2.1|||0x01|network to A," + inThis,
		}},
	} {
		violation := model.Violation{Rule: model.Rule{Name: "r", Clause: "c"}, Symptom: "lost", Allowed: "a", Came: "b\n", Output: c.output}
		capture, err := pcap.Of(&props.Finding{Scenario: &c.scenario, Turns: c.turns, Fault: scenario.Fault{Violation: violation, Turn: 2}})
		if err != nil {
			t.Fatal(err)
		}
		file, want = append(file, capture...), append(want, c.want...)
	}
	args := []string{"-n", "-r", "-", "-Y", "!(_ws.expert.severity >= warning) && (q931.user.protocol_discriminator == 4 || gsm_a.dtap.u2u_prot_discr == 4)", "-T", "fields", "-E", "separator=|"}
	for field := range strings.FieldsSeq(`frame.time_epoch frame.interface_name _ws.col.Source _ws.col.Destination
		lapd.tei q931.message_type gsm_a.dtap.msg_cc_type frame.comment`) {
		args = append(args, "-e", field)
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), tshark, args...)
	cmd.Stdin, cmd.Stderr, cmd.Env = bytes.NewReader(file), &stderr, append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	out, err := cmd.Output()
	if diff := cmp.Diff(want, strings.Split(strings.TrimSpace(string(out)), "\n")); diff != "" || err != nil {
		t.Errorf("%v, %s(-want +got):\n%s", err, &stderr, diff)
	}
}
