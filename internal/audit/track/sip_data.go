package track

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// maxTargets is the most contacts of a 3xx that are followed.
const maxTargets = 16

// A referral is a URI to which a REFER or a 3xx leads, and the data that is embedded in it.
type referral struct {
	target string
	data   []hop.Data
}

// readData finds the user data of the arrival: in its headers, its body and the URIs that it refers to.
func (s *Scanner) readData(a *Arrival) {
	next := &a.next
	a.referrals, a.contents, a.saysDiscarded, a.requestsService = a.referrals[:0], 0, false, false
	next.Data = s.dataOf(a.AppendUUI(s.values[:0]))
	if next.Doubtful && a.Ended {
		mediaType, _ := sip.Split(a.Get(sip.ContentType))
		next.Doubtful = !bytes.EqualFold(mediaType, []byte("application/sdp")) // That holds no user data.
	}
	s.parts = a.AppendParts(s.parts[:0])
	for i := range s.parts {
		switch part := &s.parts[i]; {
		case part.Is("application/isup"):
			s.readISUPBody(a, part)
		case part.Is("application/gtd"), part.Is("application/x-gtd"):
			readGTD(part.Content, next)
		}
	}
	a.digest(next.Data)

	targets := sip.ReferTo
	if a.method == invite && a.Status/100 == 3 {
		targets = sip.Contact
	} else if a.Method != sip.Refer {
		return
	}
	for value := range a.Values(targets) {
		if uri := sip.ParseAddress(value).URI; len(a.referrals) < maxTargets {
			r := referral{userOf(uri), s.dataOf(uri.AppendUUI(s.values[:0]))}
			a.referrals = append(a.referrals, r)
			a.digest(r.data)
		}
	}
	if len(a.referrals) == 0 {
		a.referrals = append(a.referrals, referral{})
	}
}

func (s *Scanner) dataOf(values []sip.UUI) (data []hop.Data) {
	for i := range values {
		data = append(data, hop.DataOf(&values[i]))
	}
	s.values = values
	return data
}

// digest adds data to a.contents.
func (a *Arrival) digest(data []hop.Data) {
	for _, d := range data {
		a.contents = 31*a.contents + digestOf(d.Octets) + digest(d.Form) + 1
	}
}

// readISUPBody reads a message of RFC 3204. Where a log has spoilt its octets, the data is not known.
func (s *Scanner) readISUPBody(a *Arrival, part *sip.Part) {
	next, m, octets := &a.next, &s.body, part.Content
	text := bytes.Join(bytes.Fields(octets), nil)
	if bytes.EqualFold(part.TransferEncoding, []byte("base64")) {
		octets, _ = base64.StdEncoding.AppendDecode(nil, text) // What is missing fails below.
	} else if spelt, err := hex.AppendDecode(nil, text); err == nil {
		octets = spelt
	}
	if m.DecodeBody(octets) != nil || !m.Type.IsOfCall() {
		next.Doubtful = next.Doubtful || len(next.Data) == 0
	}
	for _, d := range appendParameters(nil, m, hop.Body) {
		next.AddFromBody(d)
	}
	a.saysDiscarded, a.requestsService = a.saysDiscarded || m.SaysDiscarded(), a.requestsService || m.RequestsService1()
}

// readGTD reads the lines "UUS,3,HEX" of Cisco's generic transparency descriptor.
func readGTD(body []byte, next *hop.Message) {
	for line := range bytes.Lines(body) {
		fields, isData := bytes.CutPrefix(bytes.TrimSpace(line), []byte("UUS,"))
		_, digits, _ := bytes.Cut(fields, []byte(","))
		if !isData || len(digits) == 0 {
			continue
		}
		octets, err := hex.AppendDecode(nil, digits)
		d := hop.Data{Octets: octets, Bare: true, Form: hop.Body}
		if err != nil {
			d.Form = hop.Garbled
		}
		next.AddFromBody(d)
	}
}
