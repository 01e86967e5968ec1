package track

import "strconv"

const (
	statusTrying          = 100
	statusRinging         = 180
	statusOK              = 200
	statusMultipleChoices = 300
	statusBadRequest      = 400
)

// statuses has the phrases of RFC 3261 21, for a trace's own may be anything.
var statuses = map[int]struct {
	phrase string
	// cause is what a gateway makes of it (RFC 3398 8.2.6.1).
	cause uint8
}{
	100: {"Trying", 0}, 180: {"Ringing", 0}, 181: {"Call Is Being Forwarded", 0}, 182: {"Queued", 0}, 183: {"Session Progress", 0},
	200: {"OK", 0}, 202: {"Accepted", 0},
	300: {"Multiple Choices", 0}, 301: {"Moved Permanently", 0}, 302: {"Moved Temporarily", 0},
	400: {"Bad Request", 41}, 401: {"Unauthorized", 21}, 403: {"Forbidden", 21}, 404: {"Not Found", 1},
	407: {"Proxy Authentication Required", 21}, 408: {"Request Timeout", 102}, 410: {"Gone", 22},
	480: {"Temporarily Unavailable", 18}, 481: {"Call/Transaction Does Not Exist", 41}, 484: {"Address Incomplete", 28},
	486: {"Busy Here", 17}, 487: {"Request Terminated", 0}, 488: {"Not Acceptable Here", 0}, 491: {"Request Pending", 0},
	500: {"Server Internal Error", 41}, 502: {"Bad Gateway", 38}, 503: {"Service Unavailable", 41}, 504: {"Server Time-out", 102},
	600: {"Busy Everywhere", 17}, 603: {"Decline", 21}, 604: {"Does Not Exist Anywhere", 1},
}

// isChallenge reports whether a status asks for the request again, in another form (RFC 3261 8.1.3.5).
func isChallenge(status int) bool {
	switch status {
	case 401, 407, 413, 415, 416, 420, 421, 422, 484, 488, 491, 494:
		return true
	}
	return false
}

type response struct {
	status int
	method method
}

// nameOf returns "BYE", "180 Ringing" or "200 OK (BYE)".
func (s *sipState) nameOf(a *Arrival) string {
	if a.IsRequest() {
		return string(methods[a.method])
	}
	key := response{a.Status, a.method}
	name, known := s.names[key]
	if known {
		return name
	}
	if name = strconv.Itoa(a.Status); statuses[a.Status].phrase != "" {
		name += " " + statuses[a.Status].phrase
	}
	if a.method != invite {
		name += " (" + string(methods[a.method]) + ")"
	}
	if s.names == nil {
		s.names = map[response]string{}
	}
	s.names[key] = name
	return name
}
