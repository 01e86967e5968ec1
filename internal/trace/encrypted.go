package trace

import "slices"

// The kinds of content that may be encrypted signalling.
const (
	kindSecureSIP = "SIP over TLS"
	kindOtherTLS  = "other TLS"
	kindIPsec     = "encrypted IPsec"
)

// startsTLS reports whether b starts with the header of a record (RFC 8446 5.1).
func startsTLS(b []byte) bool {
	const headerLen, changeCipherSpec, applicationData, major, newestMinor = 5, 20, 23, 3, 4
	return len(b) >= headerLen && b[0] >= changeCipherSpec && b[0] <= applicationData && b[1] == major && b[2] <= newestMinor
}

// kindOfTLS takes the ports that follow SIP's own for SIP too, as servers with several profiles use them.
func kindOfTLS(f flow) string {
	const ports = 40
	if f.end1.Port()-sipPort < ports || f.end2.Port()-sipPort < ports {
		return kindSecureSIP
	}
	return kindOtherTLS
}

// Encrypted lists the frames that may hold calls, and that nothing can read.
func (s *Summary) Encrypted() []Content {
	return slices.DeleteFunc(slices.Clone(s.Other), func(c Content) bool {
		return c.Kind != kindSecureSIP && c.Kind != kindOtherTLS && c.Kind != kindIPsec
	})
}

// IsSecureSIP reports whether c is encrypted and surely SIP.
func (c Content) IsSecureSIP() bool { return c.Kind == kindSecureSIP }

func (c *capture) reportEncrypted() {
	if encrypted := c.Encrypted(); len(encrypted) > 0 {
		c.warnf("left unread, as encrypted: %s; for any calls in it, give the box's own SIP log or a capture of its HEP", list(encrypted))
	}
}
