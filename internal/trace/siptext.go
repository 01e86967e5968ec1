package trace

import (
	"bytes"
	"cmp"
	"net/netip"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/textlog"
)

// sipRoutes gives the SIP messages of a text the addresses that their headings leave out. A request
// shows them in its Via and Request-URI. Later messages get those of their transaction or their call,
// so that a leg stays on one link.
type sipRoutes struct {
	calls        table[sipCall, sipDialogs]
	transactions table[sipTransaction, sipRoute]
	scanner      sip.Message
}

type sipCall struct{ host, callID string }

type sipTransaction struct {
	sipCall
	branch string
	// isClient tells apart the two sides of a box that keeps the branch.
	isClient bool
}

// A sipRoute has the addresses of whoever sends a request, and of whoever answers it.
type sipRoute struct{ client, server string }

func (r sipRoute) reversed() sipRoute { return sipRoute{r.server, r.client} }

// or fills in what r lacks.
func (r sipRoute) or(other sipRoute) sipRoute {
	return sipRoute{cmp.Or(r.client, other.client), cmp.Or(r.server, other.server)}
}

// sipDialogs has the routes of the last offers that the writer received and sent.
type sipDialogs struct {
	callerTag      string
	received, sent sipRoute
	// earlier has those of the offers before, as a paste may have the same call on several hops.
	earlier [4]sipRoute
}

// from returns the route on which a pasted request of the caller, or of the other end, left the given address.
func (d *sipDialogs) from(client string, fromCaller bool) (route sipRoute) {
	for _, r := range append([]sipRoute{d.received}, d.earlier[:]...) {
		if !fromCaller {
			r = r.reversed()
		}
		if r.client == client {
			return r
		}
		if r.client == "" && route == (sipRoute{}) {
			route = r
		}
	}
	return route
}

// place gives r its Direction, its Addresses and the name of its Link.
func (s *sipRoutes) place(r *textlog.Record) {
	m := &s.scanner
	m.Parse(r.Octets)
	route, fromCaller := s.routeOf(r)
	sender, receiver := route.client, route.server
	if !m.IsRequest() {
		sender, receiver = receiver, sender
	}
	if !r.IsOwn {
		r.Direction = textlog.Received
		if sender < receiver || sender == receiver && fromCaller == m.IsRequest() {
			r.Direction = textlog.Sent
		}
	}
	if r.Addresses = [2]string{sender, receiver}; r.Direction == textlog.Received {
		r.Addresses = [2]string{receiver, sender}
	}
	r.Link = "SIP " + cmp.Or(r.Addresses[0], "?") + " - " + cmp.Or(r.Addresses[1], "?")
}

// routeOf returns the route of the scanned message's transaction, and whether the caller began that.
func (s *sipRoutes) routeOf(r *textlog.Record) (route sipRoute, fromCaller bool) {
	m := &s.scanner
	s.calls.size, s.transactions.size = maxConnections, maxConnections
	isClient := m.IsRequest() == (r.Direction == textlog.Sent)
	if route = (sipRoute{r.Addresses[0], r.Addresses[1]}); !isClient {
		route = route.reversed()
	}
	call := sipCall{r.Host, string(m.Get(sip.CallID))}
	dialogs, tag := s.calls.get(call), string(m.Tag(sip.From))
	opens := m.IsRequest() && m.Method != sip.Cancel && m.Method != sip.Ack && m.Tag(sip.To) == nil
	if opens || *dialogs == (sipDialogs{}) {
		dialogs.callerTag = tag
	}
	fromCaller = tag == dialogs.callerTag
	dialog := &dialogs.received
	if r.IsOwn && isClient == fromCaller {
		dialog = &dialogs.sent
	}

	branch := m.Branch()
	key := sipTransaction{call, string(branch), r.IsOwn && isClient}
	if known := s.transactions.find(key); known != nil && len(branch) > 0 && !opens {
		return route.or(*known), fromCaller
	}
	shown, remembered := shownRoute(m), *dialog
	if !fromCaller {
		remembered = remembered.reversed()
	}
	if !r.IsOwn && m.Has(sip.Via) {
		remembered = dialogs.from(shown.client, fromCaller)
	}
	if opens || remembered == (sipRoute{}) {
		remembered = shown
	}
	route = route.or(remembered)
	if opens && *dialog != route {
		copy(dialogs.earlier[1:], dialogs.earlier[:])
		dialogs.earlier[0] = *dialog
	}
	if opens || *dialog == (sipRoute{}) {
		if *dialog = route; !fromCaller {
			*dialog = route.reversed()
		}
	}
	*s.transactions.get(key) = route
	return route, fromCaller
}

// shownRoute returns what a message itself says of its transaction's ends.
func shownRoute(m *sip.Message) sipRoute {
	contact := addressIn(m.Address(sip.Contact).URI.HostPort())
	route := sipRoute{client: addressIn(m.TopVia().SentBy)}
	if m.IsRequest() {
		route = route.or(sipRoute{cmp.Or(contact, addressIn(m.Address(sip.From).URI.HostPort())), addressIn(m.RequestURI.HostPort())})
		if route.server == route.client { // A proxy has left the Request-URI as it came.
			route.server = ""
		}
		return route
	}
	if m.Status < 300 {
		route.server = contact
	}
	return route
}

// addressIn returns a host with its port, which is SIP's own if none is given. It is empty if that is not safe to print.
func addressIn(hostPort []byte) string {
	const longest = 255
	isOdd := func(r rune) bool { return r <= ' ' || r > '~' }
	if len(hostPort) == 0 || len(hostPort) > longest || bytes.ContainsFunc(hostPort, isOdd) {
		return ""
	}
	address := strings.ToLower(string(hostPort))
	if strings.LastIndexByte(address, ':') <= strings.LastIndexByte(address, ']') {
		address += ":" + strconv.Itoa(sipPort)
	}
	if parsed, err := netip.ParseAddrPort(address); err == nil {
		return parsed.String()
	}
	return address
}
