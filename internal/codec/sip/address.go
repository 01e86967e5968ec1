package sip

import (
	"bytes"
	"iter"
)

// An Address is a value of From, To, Contact, Refer-To and their like.
type Address struct {
	URI    URI
	Params Params
}

// ParseAddress reads a name-addr or addr-spec, and its parameters (RFC 3261 20.10).
func ParseAddress(value []byte) Address {
	open := indexOutside(value, '<')
	if open < 0 {
		uri, params := Split(value)
		return Address{uri, params}
	}
	uri, params, _ := bytes.Cut(value[open+1:], []byte(">"))
	return Address{trim(uri), bytes.TrimPrefix(trim(params), []byte(";"))}
}

// Address returns the first address in the header of that name. It is empty if there is none.
func (m *Message) Address(name Name) Address {
	if name == From || name == To { // They are no lists, so a comma that lacks its quotes does no harm.
		return ParseAddress(m.Get(name))
	}
	return ParseAddress(m.First(name))
}

// Tag returns the tag parameter.
func (a Address) Tag() []byte { return a.Params.Get("tag") }

// Tag returns that of From or To.
func (m *Message) Tag(name Name) []byte {
	if tag, ok := plainParam(m.Get(name), ";tag="); ok {
		return tag
	}
	return m.Address(name).Tag()
}

// Branch returns that of the first Via.
func (m *Message) Branch() []byte {
	top, _, _ := bytes.Cut(m.Get(Via), []byte(","))
	if branch, ok := plainParam(top, ";branch="); ok {
		return branch
	}
	return m.TopVia().Branch()
}

// plainParam finds a parameter that is spelt as usual, and cannot be inside quotes or brackets. That spares most parsing.
func plainParam(value []byte, start string) (_ []byte, ok bool) {
	_, rest, ok := bytes.Cut(value, []byte(start))
	if !ok || bytes.IndexByte(rest, '>') >= 0 || bytes.IndexByte(rest, '"') >= 0 {
		return nil, false
	}
	rest, _, _ = bytes.Cut(rest, []byte(";"))
	return trim(rest), true
}

// A URI is a sip, sips or tel URI.
type URI []byte

// parts splits u into the user's part, the host with its parameters, and the headers.
func (u URI) parts() (user, host, headers []byte) {
	scheme, rest, _ := bytes.Cut(u, []byte(":"))
	at, query := bytes.IndexByte(rest, '@'), bytes.IndexByte(rest, '?')
	// A user's name may hold a question mark, and a carelessly written header an at sign.
	if query >= 0 && query < at && bytes.IndexByte(rest[query:at], '=') >= 0 {
		at = -1
	}
	if at >= 0 {
		user, rest = rest[:at], rest[at+1:]
	}
	host, headers, _ = bytes.Cut(rest, []byte("?"))
	if at < 0 && equalFold(scheme, "tel") {
		return host, nil, headers
	}
	return user, host, headers
}

// User returns the user's name or number, unescaped, without a password or parameters.
func (u URI) User() []byte {
	user, _, _ := u.parts()
	for i, c := range user {
		if c == ';' || c == ':' {
			return unescape(user[:i])
		}
	}
	return unescape(user)
}

// HostPort returns the host, and its port if one is given.
func (u URI) HostPort() []byte {
	_, host, _ := u.parts()
	host, _, _ = bytes.Cut(host, []byte(";"))
	return host
}

// Fields gives the headers that are embedded in u, unescaped (RFC 3261 19.1.1).
func (u URI) Fields() iter.Seq[Field] {
	return func(yield func(Field) bool) {
		_, _, headers := u.parts()
		for header := range bytes.SplitSeq(headers, []byte("&")) {
			text, value, _ := bytes.Cut(header, []byte("="))
			if name, ok := NameOf(unescape(text)); ok && !yield(Field{name, trim(unescape(value))}) {
				return
			}
		}
	}
}

// Get returns the value of the first embedded header of that name, or nil.
func (u URI) Get(name Name) []byte {
	for f := range u.Fields() {
		if f.Name == name {
			return f.Value
		}
	}
	return nil
}

// A ViaValue is one value of Via.
type ViaValue struct {
	// Transport is such as "UDP". SentBy is a host, and perhaps a port.
	Transport, SentBy []byte
	Params            Params
}

// ParseVia reads one value of Via (RFC 3261 20.42).
func ParseVia(value []byte) ViaValue {
	head, params := Split(value)
	head = trim(head[bytes.LastIndexByte(head, '/')+1:])
	end := 0
	for end < len(head) && !isBlank(head[end]) {
		end++
	}
	return ViaValue{head[:end], trim(head[end:]), params}
}

// Branch returns the branch parameter.
func (v ViaValue) Branch() []byte { return v.Params.Get("branch") }

// TopVia returns the first value of Via. It is empty if there is none.
func (m *Message) TopVia() ViaValue { return ParseVia(m.First(Via)) }
