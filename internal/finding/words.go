package finding

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Cause says in words what trips the fault, such as "cut at 35 octets". It is empty for a
// finding whose repro does not tell. The words may change between releases.
func (f *Finding) Cause() string {
	if report := f.evidence.crash; report != nil {
		return report.String()
	} else if words := f.causeOnPath(); words != "" {
		return words
	} else if !f.replays() || len(f.Scenario.Steps) == 0 {
		return ""
	}
	s, h := f.Scenario, hitOf(f)
	var words []string
	switch {
	case h.isForSize():
		return fmt.Sprintf("only in a message as full as this one of %d octets", longestInput(f.Turns))
	case h.trigger == nil && h.unknownType() != 0:
		return fmt.Sprintf("the target takes %s for an unknown message", h.unknownType())
	case f.evidence.ignored != "":
		return fmt.Sprintf("the setting %s=%s has no effect", f.evidence.ignored, s.Settings.Get(f.evidence.ignored))
	case h.trigger != nil:
		words = append(words, f.triggerWords())
	case f.evidence.repeats:
		words = append(words, "only if the data equals that of an earlier message")
	case isHarm(f.Symptom) && len(f.Sent) > 0:
		words = append(words, harmWords(f.Sent, f.Got))
	}
	if len(h.traits) > 0 {
		words = append(words, "only with "+list(trait.Words(h.traits), "and"))
	}
	if settings := s.Settings.Words(); len(settings) > 0 {
		words = append(words, "under "+strings.Join(settings, " "))
	}
	// What a lone SETUP shows of data, other messages show too.
	if h.trigger == nil || len(s.Steps) > 1 {
		words = append(words, f.placeWords())
	}
	return strings.Join(words, ", ")
}

func harmWords(sent, got string) string {
	switch e := effectOf(sent, got); {
	case got == sent: // It is doubled, or still escaped.
		return "the octets arrive in a header that the receiver cannot use"
	case e == dropped:
		return "any data is dropped"
	case e == cut:
		return "only the discriminator arrives"
	case e == lengthened:
		return "octets are added"
	case got == sent[1:]:
		return "the discriminator is lost"
	case got[1:] == sent[1:]:
		return fmt.Sprintf("the discriminator becomes 0x%02x", got[0])
	}
	return quote(sent[1:]) + " becomes " + quote(got[1:])
}

// quote gives text as it is, and anything else in hex.
func quote(data string) string {
	if strings.ContainsFunc(data, func(r rune) bool { return r < ' ' || r > '~' }) {
		return fmt.Sprintf("%#x", data)
	}
	return "'" + data + "'"
}

func (f *Finding) triggerWords() string {
	t := &f.evidence.trigger
	step := &f.Scenario.Steps[t.step]
	switch t.kind {
	case emptyElement:
		return "only if the User-user element is empty"
	case oversized:
		return "only if the data is over the limit"
	case discriminator:
		return "only if the discriminator is " + t.valueWords(discriminatorName)
	case octet:
		verb := map[place]string{0: "holds", anywhere: "holds", atStart: "starts with", atEnd: "ends in", atStart | atEnd: "starts or ends with"}[t.place]
		return "only if the data " + verb + " " + t.valueWords(octetName)
	case sequence:
		const shown = 16
		data := string(step.UserUser[t.at:])
		return "only if the data holds " + quote(data[:min(len(data), shown)]) + ", or the like"
	case length, noTrigger:
	}
	isOpenEnded := t.values != nil && len(t.values.runs()) == 1 && int(t.values.runs()[0].last) == longestData(f.Scenario, step)
	switch {
	case f.Symptom == model.DataCut && len(f.Got) == int(t.value):
		return fmt.Sprintf("cut at %d octets", len(f.Got)-1)
	case t.value == 0:
		return "only if the element has a discriminator and no data"
	case isOpenEnded && t.values.count() > 1:
		return fmt.Sprintf("only if the data has %d octets or more", t.values.runs()[0].first)
	case t.values == nil:
		return fmt.Sprintf("with %d octets of data, and not with fewer", t.value)
	}
	lengths := t.valueWords(func(n byte) string { return strconv.Itoa(int(n)) })
	if t.values.count() > 1 {
		return "only if the length of the data is " + lengths
	}
	return "only if the data has " + lengths + " octets"
}

// valueWords lists the values that trip, or those that do not if they are the fewer.
func (t *trigger) valueWords(name func(byte) string) string {
	const most = 6
	if t.values == nil {
		return name(t.value)
	}
	listed, not := *t.values, ""
	for b := range listed {
		// Another class of octet is another finding.
		listed[b] = listed[b] && (t.place != anywhere || classOf(byte(b)) == classOf(t.value))
	}
	if t.kind == discriminator && listed.count() > len(listed)/2 {
		for b := range listed {
			listed[b], not = !listed[b], "not "
		}
	}
	var words []string
	for _, r := range listed.runs() {
		switch r.last - r.first {
		case 0:
			words = append(words, name(r.first))
		case 1:
			words = append(words, name(r.first), name(r.last))
		default:
			words = append(words, name(r.first)+" to "+name(r.last))
		}
	}
	if len(words) > most {
		words = append(words[:most-1], "others")
	}
	return not + list(words, "or")
}

func list(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}

func discriminatorName(d byte) string {
	if codec.Discriminator(d) == codec.IA5 {
		return "IA5"
	}
	return fmt.Sprintf("0x%02x", d)
}

func octetName(b byte) string {
	switch {
	case b == 0:
		return "a zero octet"
	case b == ' ':
		return "a space"
	case b > ' ' && b <= '~':
		return quote(string(rune(b)))
	}
	return fmt.Sprintf("0x%02x", b)
}

// placeWords says on what the target goes wrong.
func (f *Finding) placeWords() string {
	var places []string
	for _, part := range Parts(f) {
		if words := stepWords(part); !slices.Contains(places, words) {
			places = append(places, words)
		}
	}
	const most = 3
	if len(places) > most {
		return "in many messages"
	} else if n := setups(f.Scenario); n > 1 {
		return fmt.Sprintf("%s, with %d SETUPs in all", list(places, "and"), n)
	}
	return list(places, "and")
}

func stepWords(f *Finding) string {
	if f.isOnPath() {
		return placeOnPath(lastStep(f.Scenario))
	}
	s, last := f.Scenario, lastStep(f.Scenario)
	from := last.From.String()
	if s.Role == codec.User {
		from = map[codec.Interface]string{codec.A: "the network", codec.B: "the application"}[last.From]
	}
	switch {
	case last.Kind == scenario.Wait && f.Message != 0:
		return fmt.Sprintf("in the %s that a timer sends", f.Message)
	case last.Kind == scenario.Wait:
		return "as time passes"
	case last.Kind == scenario.Reset:
		return "on reset"
	case last.Kind == scenario.Raw:
		return "on octets from " + from
	case last.Type == codec.MsgUserInformation && informationIn(s) > 1:
		return fmt.Sprintf("on %s number %d", last.Type, informationIn(s))
	case last.Cause != 0:
		return fmt.Sprintf("on %s with %s from %s", last.Type, last.Cause, from)
	case len(s.Steps) > 2 && last.Type != codec.MsgSetup && s.Steps[len(s.Steps)-2].Kind == scenario.Send && last.Type != codec.MsgUserInformation:
		return fmt.Sprintf("on %s from %s after %s", last.Type, from, s.Steps[len(s.Steps)-2].Type)
	}
	return fmt.Sprintf("on %s from %s", last.Type, from)
}
