package agent

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"net/netip"
	"regexp"
	"time"

	"github.com/emiago/sipgo/sip"
)

// A Header is one that a message has beside the usual ones.
type Header struct{ Name, Value string }

// A Status is the code of a response.
type Status int

// The statuses that an agent's user sends or looks for.
const (
	Trying      Status = sip.StatusTrying
	Ringing     Status = sip.StatusRinging
	OK          Status = sip.StatusOK
	Moved       Status = sip.StatusMovedTemporarily
	BadRequest  Status = sip.StatusBadRequest
	Forbidden   Status = sip.StatusForbidden
	NotFound    Status = sip.StatusNotFound
	Timeout     Status = sip.StatusRequestTimeout
	Unavailable Status = sip.StatusTemporarilyUnavailable
	Busy        Status = sip.StatusBusyHere
	Terminated  Status = sip.StatusRequestTerminated
	Overloaded  Status = sip.StatusServiceUnavailable
	Declined    Status = sip.StatusGlobalDecline

	BodyTooLarge    Status = sip.StatusRequestEntityTooLarge
	MessageTooLarge Status = sip.StatusMessageTooLarge
)

var reasons = map[Status]string{
	Trying: "Trying", Ringing: "Ringing", OK: "OK", Moved: "Moved Temporarily", Forbidden: "Forbidden", NotFound: "Not Found",
	Unavailable: "Temporarily Unavailable", Busy: "Busy Here", Terminated: "Request Terminated", Overloaded: "Service Unavailable", Declined: "Decline",
	sip.StatusMethodNotAllowed: "Method Not Allowed", sip.StatusCallTransactionDoesNotExists: "Call/Transaction Does Not Exist",
}

// IsProvisional reports whether more responses are to come.
func (s Status) IsProvisional() bool { return s >= Trying && s < OK }

// IsSuccess reports whether it is a 2xx.
func (s Status) IsSuccess() bool { return s/100 == 2 }

// IsRedirection reports whether it is a 3xx.
func (s Status) IsRedirection() bool { return s/100 == 3 }

// IsChallenge reports whether it asks for a password.
func (s Status) IsChallenge() bool {
	return s == sip.StatusUnauthorized || s == sip.StatusProxyAuthRequired
}

// A Method is that of a request, or of the request that a response is to.
type Method = sip.RequestMethod

// The methods that an agent's user looks for.
const (
	Invite = sip.INVITE
	Cancel = sip.CANCEL
	Bye    = sip.BYE
	Refer  = sip.REFER
)

// A Message is one that was sent or received.
type Message struct {
	Sent          bool
	Time          time.Time
	Local, Remote netip.AddrPort
	Method        Method
	// Status is 0 for a request.
	Status Status
	// Name is the method, or the status with its reason, which may hold anything.
	Name string
	// Octets are as on the wire, but for what was worked out from a password.
	Octets []byte
}

var digestProof = regexp.MustCompile(`(?i)\b(response|rspauth)(\s*=\s*"?)[0-9a-f]{32,}`)

func messageOf(m sip.Message, octets []byte, f *flow, sent bool) Message {
	logged := Message{
		Sent: sent, Time: time.Now(), Local: f.local, Remote: f.remote, Method: m.CSeq().MethodName, Name: string(m.CSeq().MethodName),
		Octets: octets,
	}
	// The search is slow, and few messages need it.
	if lower := bytes.ToLower(octets); bytes.Contains(lower, []byte("response")) || bytes.Contains(lower, []byte("rspauth")) {
		logged.Octets = digestProof.ReplaceAll(octets, []byte("${1}${2}removed"))
	}
	if res, ok := m.(*sip.Response); ok {
		logged.Status, logged.Name = Status(res.StatusCode), nameOf(res)
	}
	return logged
}

func nameOf(res *sip.Response) string { return fmt.Sprintf("%d %.60s", res.StatusCode, res.Reason) }

const allowed = "INVITE, ACK, CANCEL, BYE, OPTIONS, REFER, NOTIFY"

func response(req *sip.Request, status Status, headers ...Header) *sip.Response {
	res := sip.NewResponseFromRequest(req, int(status), reasons[status], nil)
	if status == sip.StatusMethodNotAllowed || status == OK && (req.IsInvite() || req.Method == sip.OPTIONS) {
		res.AppendHeader(sip.NewHeader("Allow", allowed))
	}
	addHeaders(res, headers)
	return res
}

func addHeaders(m sip.Message, headers []Header) {
	for _, h := range headers {
		m.AppendHeader(sip.NewHeader(h.Name, h.Value))
	}
}

func newTag() string { return rand.Text()[:12] }

// A heading is what the requests of a dialog, or of a registration, have in common.
type heading struct {
	id     string
	from   sip.FromHeader
	to     sip.ToHeader
	target sip.Uri
	routes []sip.Uri
	// number is the last CSeq.
	number uint32
}

// request returns one without a Via.
func (h *heading) request(method Method, number uint32, headers ...Header) *sip.Request {
	const hops = 70
	req := sip.NewRequest(method, h.target)
	for _, route := range h.routes {
		req.AppendHeader(&sip.RouteHeader{Address: route})
	}
	req.AppendHeader(new(sip.MaxForwardsHeader(hops)))
	req.AppendHeader(sip.HeaderClone(&h.from))
	req.AppendHeader(sip.HeaderClone(&h.to))
	req.AppendHeader(new(sip.CallIDHeader(h.id)))
	req.AppendHeader(&sip.CSeqHeader{SeqNo: number, MethodName: method})
	addHeaders(req, headers)
	req.SetBody(nil)
	return req
}

func (h *heading) next(method Method, headers ...Header) *sip.Request {
	h.number++
	return h.request(method, h.number, headers...)
}

// stamp gives a request the Via of a new transaction.
func (a *Agent) stamp(req *sip.Request, f *flow) {
	at := a.contact(f)
	via := &sip.ViaHeader{ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: string(at.Transport), Host: at.Host, Port: int(at.Port)}
	via.Params.Add("branch", sip.GenerateBranch())
	via.Params.Add("rport", "")
	req.RemoveHeader("Via")
	req.PrependHeader(via)
	req.SetTransport(string(at.Transport))
}

var firstFormat = regexp.MustCompile(`(?m)^m=audio \d+ \S+(?: \d+)*? ([08])\b`)

// addAudio gives a message an offer of G.711, or the answer to one. No audio is sent or read.
func (a *Agent) addAudio(m sip.Message, session string, offer []byte) {
	const port = 16384
	formats, family := "0 8", "IP4"
	if chosen := firstFormat.FindSubmatch(offer); chosen != nil {
		formats = string(chosen[1])
	}
	if a.local.Addr().Is6() {
		family = "IP6"
	}
	m.AppendHeader(new(sip.ContentTypeHeader("application/sdp")))
	m.SetBody(fmt.Appendf(nil, "v=0\r\no=uusfuzz %[1]s 1 IN %[2]s %[3]s\r\ns=%[1]s\r\nc=IN %[2]s %[3]s\r\nt=0 0\r\nm=audio %[4]d RTP/AVP %[5]s\r\na=sendrecv\r\n",
		cmp.Or(session, "1"), family, a.local.Addr(), port, formats))
}
