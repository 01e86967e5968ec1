package props

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A fact is one field of a message, under tshark's name for it, and its value.
type fact struct{ name, value string }

// pdml is a field of tshark's XML output, with the fields inside it.
type pdml struct {
	Name     string `xml:"name,attr"`
	Show     string `xml:"show,attr"`
	Value    string `xml:"value,attr"`
	Children []pdml `xml:",any"`
}

var numericFields = []string{
	"q931.call_ref_len", "q931.call_ref_flag", "q931.message_type", "q931.cause_value", "q931.call_state",
	"q931.congestion_level", "q931.progress_indicator.description", "q931.user.protocol_discriminator",
	"q932.ros.ROS", "q932.ros.present", "q932.ros.local", "q932.ros.general", "q932.ros.invoke",
	"q932.ros.returnResult", "q932.ros.returnError", "isdn-sup.service", "isdn-sup.preferred",
}

func TestTsharkReadsWhatTheCodecReads(t *testing.T) {
	t.Parallel()
	messages, ours := soundMessages(t)
	theirs := dissect(t, "q931", messages)
	seen, differences := map[string]bool{}, 0
	for i := range messages {
		got := tsharkFacts(nil, theirs[i])
		if !slices.Equal(got, ours[i]) {
			if differences++; differences <= 5 {
				t.Errorf("%x:\ntshark %v\n codec %v", messages[i], got, ours[i])
			}
		}
		for _, f := range got {
			seen[f.name] = true
		}
	}
	for _, name := range append([]string{"data", "q931.more_data", "q931.call_ref"}, numericFields...) {
		if !seen[name] {
			t.Errorf("no message had the field %s", name)
		}
	}
	t.Logf("%d distinct messages, %d differences", len(messages), differences)
}

// soundMessages returns the distinct messages of a run that decode without error,
// and what the codec reads in each.
func soundMessages(t *testing.T) (messages [][]byte, facts [][]fact) {
	t.Helper()
	seen := map[string]bool{}
	for _, basicRate := range []bool{false, true} {
		x := wrap(nil)
		x.description.BasicRate = basicRate
		player := scenario.NewPlayer(x)
		// Few sequences draw a general problem.
		scenarios := []*scenario.Scenario{storedScenario(t, `A SETUP; B CONNECT; A FACILITY component a100`)}
		for i := range 100 {
			scenarios = append(scenarios, sequence(1, i, profile.Q957, builtin.New().Describe()))
		}
		for _, s := range scenarios {
			result, err := player.Record(s)
			if err != nil {
				t.Fatal(err)
			}
			for _, turn := range result.Turns {
				for n, f := range append([]codec.Frame{turn.In}, turn.Out...) {
					read, err := codecFacts(f.Octets)
					if err != nil && n > 0 {
						t.Errorf("the exchange sent %x: %v", f.Octets, err)
					}
					if err == nil && !seen[string(f.Octets)] {
						seen[string(f.Octets)] = true
						messages, facts = append(messages, f.Octets), append(facts, read)
					}
				}
			}
		}
	}
	return messages, facts
}

func dissect(t *testing.T, dissector string, messages [][]byte) []pdml {
	t.Helper()
	for _, tool := range []string{"tshark", "text2pcap"} {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") == "" {
			t.Skip("needs the package tshark")
		}
	}
	var dump strings.Builder
	for _, m := range messages {
		fmt.Fprintf(&dump, "0000 % x\n", m)
	}
	pipe := func(in []byte, name string, args ...string) []byte {
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Stdin, cmd.Stderr = bytes.NewReader(in), &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, &stderr)
		}
		return out
	}
	capture := pipe([]byte(dump.String()), "text2pcap", "-q", "-l", "147", "-", "-")
	text := pipe(capture, "tshark", "-n", "-r", "-", "-T", "pdml",
		"-o", `uat:user_dlts:"User 0 (DLT=147)","`+dissector+`","0","","0",""`,
		"-o", "q932.facility_encoding:Dissect facility as ETSI")
	var root pdml
	if err := xml.Unmarshal(text, &root); err != nil {
		t.Fatal(err)
	}
	if len(root.Children) != len(messages) {
		t.Fatalf("tshark read %d of %d messages", len(root.Children), len(messages))
	}
	return root.Children
}

func tsharkFacts(facts []fact, f pdml) []fact {
	switch {
	case slices.Contains(numericFields, f.Name):
		n, err := strconv.ParseInt(f.Show, 0, 64)
		if err != nil {
			n = map[string]int64{"True": 1}[f.Show] // Later versions show booleans in words.
		}
		facts = append(facts, fact{f.Name, strconv.FormatInt(n, 10)})
	case f.Name == "q931.call_ref":
		facts = append(facts, fact{f.Name, strings.ReplaceAll(f.Show, ":", "")})
	case f.Name == "q931.more_data", f.Name == "_ws.malformed":
		facts = append(facts, fact{f.Name, ""})
	case strings.HasPrefix(f.Name, "q931.user."):
		facts = append(facts, fact{"data", f.Value})
	}
	for _, child := range f.Children {
		facts = tsharkFacts(facts, child)
	}
	return facts
}

func number[T ~uint8 | ~int32](name string, n T) fact { return fact{name, strconv.Itoa(int(n))} }

func flag(name string, set bool) fact { return number(name, map[bool]uint8{true: 1}[set]) }

func codecFacts(octets []byte) ([]fact, error) {
	var m codec.Message
	if err := profile.Q957.Decode(&m, octets, codec.User); err != nil {
		return nil, err
	}
	facts := []fact{number("q931.call_ref_len", m.CallRef.Len)}
	if m.CallRef.Len > 0 {
		facts = append(facts, flag("q931.call_ref_flag", m.CallRef.Flag),
			fact{"q931.call_ref", fmt.Sprintf("%0*x", 2*int(m.CallRef.Len), uint16(m.CallRef.Value))})
	}
	facts = append(facts, number("q931.message_type", m.Type))
	for _, e := range m.Elements {
		more, err := elementFacts(e)
		if err != nil {
			return nil, err
		}
		facts = append(facts, more...)
	}
	return facts, nil
}

func elementFacts(e codec.Element) ([]fact, error) {
	switch {
	case e.Is(codec.IEMoreData):
		return []fact{{"q931.more_data", ""}}, nil
	case e.Is(codec.IECause):
		c, err := e.Cause()
		return []fact{number("q931.cause_value", c.Value)}, err
	case e.Is(codec.IECallState):
		s, err := e.CallState()
		return []fact{number("q931.call_state", s)}, err
	case e.Is(codec.IECongestionLevel):
		l, err := e.CongestionLevel()
		return []fact{number("q931.congestion_level", l)}, err
	case e.Is(codec.IEProgressIndicator):
		p, err := e.ProgressIndicator()
		return []fact{number("q931.progress_indicator.description", p.Description)}, err
	case e.Is(codec.IEUserUser) && len(e.Contents) > 0:
		u, err := e.UserUser()
		facts := []fact{number("q931.user.protocol_discriminator", u.Discriminator)}
		if len(u.Data) > 0 {
			facts = append(facts, fact{"data", fmt.Sprintf("%x", u.Data)})
		}
		return facts, err
	case e.Is(codec.IEFacility):
		var f codec.Facility
		if err := f.Decode(e); err != nil {
			return nil, err
		}
		var facts []fact
		for i := range f.Components {
			more, err := componentFacts(&f.Components[i])
			if err != nil {
				return nil, err
			}
			facts = append(facts, more...)
		}
		return facts, nil
	}
	return nil, nil
}

func componentFacts(c *codec.Component) ([]fact, error) {
	facts := []fact{number("q932.ros.ROS", c.Kind-codec.Invoke+1)}
	if !c.NoInvokeID {
		facts = append(facts, number("q932.ros.present", c.InvokeID))
	}
	if c.Linked {
		facts = append(facts, number("q932.ros.present", c.LinkedID))
	}
	switch c.Kind {
	case codec.Invoke, codec.ReturnError:
		facts = append(facts, number("q932.ros.local", c.Code.Local))
	case codec.Reject:
		kinds := []string{"general", "invoke", "returnResult", "returnError"}
		facts = append(facts, number("q932.ros."+kinds[c.Problem.Kind-codec.GeneralProblem], c.Problem.Value))
	case codec.ReturnResult:
	}
	if c.Kind != codec.Invoke || !c.Code.Equal(profile.Q957.Operation) {
		return facts, nil
	}
	r, err := profile.Q957.Request.Decode(c)
	return append(facts, number("isdn-sup.service", r.Service), flag("isdn-sup.preferred", !r.Required)), err
}
