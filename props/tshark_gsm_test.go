package props

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

var gsmFields = []string{
	"ti_flag", "tio", "seq_no", "msg_cc_type", "cause", "call_state", "congestion_level", "progress_description",
	"u2u_prot_discr", "ss_version_indicator", "Component", "invokeID", "localValue", "uUS_Service", "uUS_Required",
}

func TestTsharkReadsGSMAsTheCodecDoes(t *testing.T) {
	t.Parallel()
	var messages [][]byte
	var ours [][]fact
	seen := map[string]bool{}
	player := scenario.NewPlayer(builtin.New())
	for i := range 100 {
		result, err := player.Record(withinGSM(sequence(1, i, profile.GSM, builtin.New().Describe())))
		if err != nil {
			t.Fatal(err)
		}
		for _, turn := range result.Turns {
			for n, f := range append([]codec.Frame{turn.In}, turn.Out...) {
				if turn.Kind == scenario.Wait && n == 0 || seen[string(f.Octets)] {
					continue
				}
				seen[string(f.Octets)] = true
				messages, ours = append(messages, f.Octets), append(ours, gsmFacts(t, f.Octets, codec.Side(1-min(n, 1))))
			}
		}
	}
	fields, differences := map[string]bool{}, 0
	for i, theirs := range dissect(t, "gsm_a_dtap", messages) {
		got := tsharkGSMFacts(nil, theirs)
		if !slices.Equal(got, ours[i]) {
			if differences++; differences <= 5 {
				t.Errorf("%x:\ntshark %v\n codec %v", messages[i], got, ours[i])
			}
		}
		for _, f := range got {
			fields[f.name] = true
		}
	}
	for _, name := range append([]string{"data", "more"}, gsmFields...) {
		if !fields[name] {
			t.Errorf("no message had the field %s", name)
		}
	}
	t.Logf("%d distinct messages, %d differences", len(messages), differences)
}

// withinGSM keeps the steps whose messages 24.008 defines, since tshark reads no others.
func withinGSM(s *scenario.Scenario) *scenario.Scenario {
	for i := range s.Steps {
		s.Steps[i].Details = slices.DeleteFunc(s.Steps[i].Details, func(d scenario.Detail) bool { return d.Kind >= scenario.Codeset5 })
	}
	s.Steps = slices.DeleteFunc(s.Steps, func(step scenario.Step) bool {
		plain := !step.HasUserUser && len(step.Components) == 0
		emptyData := step.HasUserUser && step.UserUser == ""
		damaged := step.Extra != "" || step.Bare || step.Cut > 0 || emptyData
		oddComponent := slices.ContainsFunc(step.Components, func(c scenario.Component) bool {
			return c.Kind == scenario.RawComponent || c.Kind == scenario.Request && !c.Service.Valid()
		})
		switch t := step.Type; {
		case step.Kind != scenario.Send:
			return step.Kind == scenario.Raw
		case damaged || oddComponent || step.SSVersion != 0:
			return true
		case t == codec.MsgFacility:
			return step.HasUserUser
		case t == codec.MsgUserInformation:
			return len(step.Components) > 0 || !step.HasUserUser
		case t == codec.MsgCallProceeding || t == codec.MsgConnectAcknowledge || t == codec.MsgStatusEnquiry || t == codec.MsgStatus:
			return !plain
		default:
			return t != codec.MsgSetup && t != codec.MsgAlerting && t != codec.MsgConnect && !t.IsClearing()
		}
	})
	return s
}

func tsharkGSMFacts(facts []fact, f pdml) []fact {
	switch name := f.Name[strings.LastIndex(f.Name, ".")+1:]; {
	case strings.HasPrefix(f.Name, "gsm-r-uus1"):
		return facts // That is its reading of the user data.
	case slices.Contains(gsmFields, name):
		n, err := strconv.ParseInt(f.Show, 0, 64)
		if err != nil {
			n = map[string]int64{"True": 1}[f.Show]
		}
		facts = append(facts, fact{name, strconv.FormatInt(n, 10)})
	case f.Name == "gsm_a.dtap.elem_id" && f.Value == "a0":
		facts = append(facts, fact{"more", ""})
	case f.Show == "User-user information":
		// tshark goes on to read the data by its discriminator.
		if f.Value != "" {
			facts = append(facts, fact{"data", f.Value})
		}
		return facts
	case strings.Contains(f.Name, "extraneous_data"), strings.Contains(f.Name, "missing_mandatory"):
		facts = append(facts, fact{name, ""})
	}
	for _, child := range f.Children {
		facts = tsharkGSMFacts(facts, child)
	}
	return facts
}

func gsmFacts(t *testing.T, octets []byte, from codec.Side) []fact {
	t.Helper()
	var m codec.Message
	if err := profile.GSM.Decode(&m, octets, from); err != nil {
		t.Fatalf("%x: %v", octets, err)
	}
	facts := []fact{flag("ti_flag", m.CallRef.Flag), number("tio", uint8(m.CallRef.Value)), number("seq_no", m.Sequence), number("msg_cc_type", m.TypeCode())}
	names := strings.NewReplacer("q931.cause_value", "cause", "q931.call_state", "call_state", "q931.congestion_level", "congestion_level",
		"q931.progress_indicator.description", "progress_description", "q931.user.protocol_discriminator", "u2u_prot_discr", "q931.more_data", "more")
	for _, e := range m.Elements {
		switch e.ID {
		case codec.IESSVersion:
			facts = append(facts, number("ss_version_indicator", m.SSVersion()-2))
		case codec.IEFacility:
			facts = append(facts, gsmComponentFacts(t, e)...)
		default:
			more, err := elementFacts(e)
			if err != nil {
				t.Fatalf("%x: %v", octets, err)
			}
			for _, f := range more {
				facts = append(facts, fact{names.Replace(f.name), f.value})
			}
		}
	}
	return facts
}

func gsmComponentFacts(t *testing.T, e codec.Element) (facts []fact) {
	t.Helper()
	var f codec.Facility
	if err := f.Decode(e); err != nil {
		t.Fatal(err)
	}
	for _, c := range f.Components {
		facts = append(facts, number("Component", c.Kind-codec.Invoke+1))
		if c.Kind != codec.Reject {
			facts = append(facts, fact{"invokeID", fmt.Sprint(c.InvokeID)})
		}
		if c.Kind == codec.Invoke || c.Kind == codec.ReturnError {
			facts = append(facts, number("localValue", c.Code.Local))
		}
		if r, err := profile.GSM.Request.Decode(&c); err == nil {
			facts = append(facts, number("uUS_Service", r.Service), flag("uUS_Required", r.Required))
		}
	}
	return facts
}
