package sip

import "bytes"

// A Name is a header that this package keeps.
type Name uint8

// The headers.
const (
	unnamed Name = iota
	Via
	From
	To
	CallID
	CSeq
	Contact
	ContentLength
	ContentType
	ContentTransferEncoding
	PAssertedIdentity
	RemotePartyID
	Diversion
	HistoryInfo
	ReferTo
	ReferredBy
	Replaces
	SessionID
	XCID // also X-Call-ID
	PChargingVector
	CiscoGUID
	Reason
	UserToUser
	XUserToUser // also X-UserToUser
	XUui
	nameCount
)

// spellings has each header's name, and then its compact form or other names.
var spellings = [nameCount][]string{
	unnamed:                 {""},
	Via:                     {"Via", "v"},
	From:                    {"From", "f"},
	To:                      {"To", "t"},
	CallID:                  {"Call-ID", "i"},
	CSeq:                    {"CSeq"},
	Contact:                 {"Contact", "m"},
	ContentLength:           {"Content-Length", "l"},
	ContentType:             {"Content-Type", "c"},
	ContentTransferEncoding: {"Content-Transfer-Encoding"},
	PAssertedIdentity:       {"P-Asserted-Identity"},
	RemotePartyID:           {"Remote-Party-ID"},
	Diversion:               {"Diversion"},
	HistoryInfo:             {"History-Info"},
	ReferTo:                 {"Refer-To", "r"},
	ReferredBy:              {"Referred-By", "b"},
	Replaces:                {"Replaces"},
	SessionID:               {"Session-ID"},
	XCID:                    {"X-CID", "X-Call-ID"},
	PChargingVector:         {"P-Charging-Vector"},
	CiscoGUID:               {"Cisco-Guid"},
	Reason:                  {"Reason"},
	UserToUser:              {"User-to-User"},
	XUserToUser:             {"X-User-to-User", "X-UserToUser"},
	XUui:                    {"X-Uui"},
}

func (n Name) String() string { return spellings[n][0] }

type spelling struct {
	text string
	name Name
}

// byInitial lists the spellings under the low bits of their first letter, which are the same in either case.
var byInitial = func() (table [32][]spelling) {
	for name := Via; name < nameCount; name++ {
		for _, text := range spellings[name] {
			table[text[0]%32] = append(table[text[0]%32], spelling{text, name})
		}
	}
	return table
}()

// NameOf returns the header that text names, if it is one that this package keeps.
func NameOf(text []byte) (Name, bool) {
	if len(text) > 0 {
		for _, s := range byInitial[text[0]%32] {
			if len(text) == len(s.text) && (string(text) == s.text || equalFold(text, s.text)) {
				return s.name, true
			}
		}
	}
	return unnamed, false
}

// cutName splits a header line at its colon.
func cutName(line []byte) (Name, []byte) {
	colon := bytes.IndexByte(line, ':')
	if colon < 0 {
		return unnamed, nil
	}
	name, _ := NameOf(trim(line[:colon]))
	return name, line[colon+1:]
}
