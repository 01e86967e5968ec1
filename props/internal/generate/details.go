package generate

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/internal/userdata"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Sound contents of elements (Q.931 4.5, 24.008 10.5.4), each list with its longest last.
var (
	// Speech in µ-law, 3.1 kHz audio, 64 kbit/s data, and V.110 at 9.6 kbit/s.
	bearers = []string{"\x80\x90\xa2", "\x90\x90\xa3", "\x90\x90\xa2", "\x88\x90", "\x88\x90\x21\x48\x40\xbb", "\x88\x90\x21\x48\x40\x3b\xc0\xc6\xe6"}
	// Speech at half rate too, and with a list of versions.
	gsmBearers = []string{"\xe0", "\x60\x02\x00\x81", "\x60\x04\x02\x00\x05\x81"}
	// Speech, audio, V.110, and X.25 over V.110 with more and more of its parameters.
	lowLayers = []string{
		"\x80\x90\xa3", "\x90\x90\xa3", "\x88\x90\x21\x48\x40\xbb", "\x08\x80\x90\x21\x48\x40\x3b\xc0\x46\xa0\x66\x20\x87",
		"\x08\x80\x98\x82\x21\x48\x40\x3b\xc0\x46\x20\x87\x66\x20\x07\x82",
	}
	// Telephony, facsimile, and telephony for maintenance.
	highLayers = []string{"\x91\x81", "\x91\x84", "\x91\x5e\x81"}
)

// The most that each element may hold. Q.931 leaves the length of a number to the network.
const (
	shortDisplay, longDisplay = 32, 80
	longestSubaddress         = 20
	e164Digits, longestNumber = 15, 32
	gsmCallingDigits          = 20
	gsmCalledDigits           = 80
	gsmLowLayer               = 13

	// A message fits one frame of Q.921, or the link of 24.007.
	longestMessage, longestGSMMessage = 260, 251
	// offerRoom is for what a network adds to the elements that it passes on.
	offerRoom = 30
)

// fillSetups gives SETUPs the elements that real ones have.
func (g *generator) fillSetups() {
	if g.Settings.Private != 0 {
		return // A STATUS for a discarded subaddress could not be told from one for data.
	}
	for step := range g.sends {
		isWhole := step.Extra == "" && !step.Bare && step.Cut == 0 && !step.Overlap
		if places(step) && isWhole && !slices.ContainsFunc(step.Components, isOfAnySize) {
			g.fillSetup(&step.Message)
		}
	}
}

func isOfAnySize(c scenario.Component) bool {
	return c.Kind != scenario.Request || c.Extension != 0 || c.Form != codec.Shortest
}

func (g *generator) fillSetup(m *scenario.Message) {
	d := detailer{generator: g, gsm: g.Profile.Protocol == codec.GSMCallControl, atLimit: oneOf[percent](g, 10, 40, 100)}
	if m.HasUserUser && len(m.UserUser)-1 <= g.mostData(m.Type) && percent(30).holds(g) {
		m.UserUser = trait.PlainData[:1] + trait.Letters(max(g.mostData(m.Type), 0))
	}
	room, passedOn := Room(g.Scenario, &scenario.Step{Message: *m}), oneOf[percent](g, 0, 25, 60, 100)
	add := func(k scenario.DetailKind, contents string) {
		const header = 2
		if size := header + len(contents); contents != "" && size <= room {
			m.Details, room = append(m.Details, scenario.Detail{Kind: k, Contents: scenario.Octets(contents)}), room-size
		}
	}
	room -= offerRoom
	for k := scenario.Bearer; k <= scenario.HighLayer; k++ {
		if k != scenario.Display && passedOn.holds(g) {
			add(k, d.contents(k))
		}
	}
	if room += offerRoom; !d.gsm && percent(60).holds(g) {
		add(scenario.Display, d.name(d.length(oneOf(g, shortDisplay, longDisplay))))
	}
	const shiftAndHeader = 3
	if room > shiftAndHeader && percent(40).holds(g) {
		// Vendors have names and accounts there.
		identifier := oneOf(g, "\x28", "\x32", "\x7a")
		add(oneOf(g, scenario.Codeset5, scenario.Codeset6, scenario.Codeset6, scenario.Codeset7), identifier+d.name(d.length(room-shiftAndHeader)))
	}
	slices.SortFunc(m.Details, func(a, b scenario.Detail) int { return int(a.Kind) - int(b.Kind) })
}

// A detailer makes up the elements of one SETUP.
type detailer struct {
	*generator
	gsm bool
	// atLimit is the chance that an element is as long as it may be.
	atLimit percent
}

// Room returns a number of octets that surely still fit in the message of a step of s.
func Room(s *scenario.Scenario, step *scenario.Step) int {
	// The header, Sending complete, a bearer and the called number; and what else there may be.
	const bare, channel, stationNumber, request, header = 17, 5, 13, 34, 2
	room := longestMessage
	if s.Profile.Protocol == codec.GSMCallControl {
		room = longestGSMMessage
	}
	if step.Kind == scenario.Raw {
		return room - len(step.Octets)
	}
	for _, d := range step.Details {
		room -= header + len(d.Contents) + when(d.Kind >= scenario.Codeset5, 1)
	}
	for _, c := range step.Components {
		room -= request + len(c.Octets) + int(c.Extension)
	}
	return room - bare - when(s.Role == codec.User, channel) - when(s.Profile.Has(profile.CellStation), stationNumber) -
		len(step.Extra) - when(step.HasUserUser, header+len(step.UserUser))
}

// contents returns "" for an element that this SETUP may not have.
func (d detailer) contents(k scenario.DetailKind) string {
	fromMobile := d.gsm && d.Role == codec.Network
	switch k {
	case scenario.Bearer:
		if d.gsm {
			return d.among(gsmBearers)
		}
		return d.among(bearers)
	case scenario.CallingNumber:
		// A cell station's caller is known by its number, and a mobile gives none.
		if !fromMobile && !d.Profile.Has(profile.CellStation) {
			return oneOf(d, "\x81", "\xa1", "\x00\x80", "\x11\x83", "\x21\x81", "\x21\xa3") + d.number(gsmCallingDigits)
		}
	case scenario.CalledNumber:
		// Real equipment might put another number through to a stranger.
		if d.description.Clock == nil {
			return oneOf(d, "\x80", "\x81", "\x91", "\xa1") + d.number(max(longestNumber, when(fromMobile, gsmCalledDigits)))
		}
	case scenario.RedirectingNumber:
		if d.gsm && !fromMobile {
			return "\x21\x83" + d.number(gsmCallingDigits)
		} else if !d.gsm {
			return "\x21\x01" + oneOf(d, "\x81", "\x82", "\x8f") + d.number(0)
		}
	case scenario.CallingSubaddress, scenario.CalledSubaddress:
		own := make([]byte, d.length(longestSubaddress))
		fill(d, own)
		return oneOf(d, "\x80\x50"+d.digits(d.length(longestSubaddress-1)), "\xa0"+string(own))
	case scenario.LowLayer:
		return d.among(slices.DeleteFunc(slices.Clone(lowLayers), func(c string) bool { return d.gsm && len(c) > gsmLowLayer }))
	case scenario.HighLayer:
		return d.among(highLayers)
	default:
	}
	return ""
}

func (d detailer) length(most int) int {
	if d.atLimit.holds(d) {
		return most
	}
	return between(d, 1, most)
}

func (d detailer) among(contents []string) string { return contents[d.length(len(contents))-1] }

// number returns the digits of a number. In GSM there are at most so many.
func (d detailer) number(mostInGSM int) string {
	if d.gsm {
		return string(userdata.BCD(d.digits(d.length(oneOf(d, e164Digits, mostInGSM)))))
	}
	return d.digits(d.length(oneOf(d, e164Digits, e164Digits, longestNumber)))
}

func (d detailer) digits(n int) string {
	digits := make([]byte, n)
	fill(d, digits)
	for i := range digits {
		digits[i] = '0' + digits[i]%10
	}
	return string(digits)
}

// name returns text, perhaps with the octet that identifies User-user.
func (d detailer) name(n int) string {
	text := make([]byte, n)
	fillWithLetters(d, text)
	text[d.IntN(n)] = oneOf[byte](d, ' ', ' ', byte(codec.IEUserUser))
	return string(text)
}
