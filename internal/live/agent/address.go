package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// A Transport carries SIP. Its value is as in a Via.
type Transport string

// The transports.
const (
	UDP Transport = "UDP"
	TCP Transport = "TCP"
	TLS Transport = "TLS"
)

// An Address is where SIP is sent or received.
type Address struct {
	Transport Transport
	Host      string
	Port      uint16
}

var addressForm = regexp.MustCompile(`(?i)^(sips?):([\w.-]+|\[[0-9a-f:.]+\])(?::(\d+))?(?:;transport=(udp|tcp|tls))?$`)

// ParseAddress reads sip:HOST[:PORT][;transport=udp|tcp|tls] or sips:HOST[:PORT]. Its error
// never repeats the text, which may hold a password.
func ParseAddress(text string) (Address, error) {
	parts := addressForm.FindStringSubmatch(text)
	if strings.Contains(text, "@") {
		return Address{}, errors.New("expected sip:HOST:PORT, with no number, user or password in it")
	} else if parts == nil {
		return Address{}, errors.New("expected sip:HOST:PORT, 'sip:HOST:PORT;transport=tcp', or sips:HOST:PORT for TLS")
	}
	a := Address{Transport: cmp.Or(Transport(strings.ToUpper(parts[4])), UDP), Host: strings.Trim(parts[2], "[]")}
	if strings.EqualFold(parts[1], "sips") {
		a.Transport = TLS
	}
	port, err := strconv.ParseUint(cmp.Or(parts[3], strconv.Itoa(sip.DefaultPort(string(a.Transport)))), 10, 16)
	if err != nil {
		return Address{}, errors.New("a port is at most 65535")
	}
	a.Port = uint16(port)
	return a, nil
}

func addressAt(t Transport, at netip.AddrPort) Address {
	return Address{t, at.Addr().String(), at.Port()}
}

// addressOf returns where a request for the URI goes. usual is for one that names no transport.
func addressOf(uri *sip.Uri, usual Transport) Address {
	a := Address{Transport: usual, Host: strings.Trim(uri.Host, "[]")}
	if named := Transport(strings.ToUpper(uri.UriParams.GetOr("transport", ""))); uri.IsEncrypted() {
		a.Transport = TLS
	} else if named == UDP || named == TCP || named == TLS {
		a.Transport = named
	}
	a.Port = uint16(cmp.Or(uri.Port, sip.DefaultPort(string(a.Transport))))
	return a
}

func (a Address) String() string { return a.URI("") }

// URI returns that of a user at the address.
func (a Address) URI(user string) string {
	uri := a.uri(user)
	return uri.String()
}

func (a Address) uri(user string) sip.Uri {
	uri := sip.Uri{Scheme: "sip", User: strings.ReplaceAll(user, "#", "%23"), Host: a.Host, Port: int(a.Port)}
	if a.Transport != UDP {
		uri.UriParams.Add("transport", strings.ToLower(string(a.Transport)))
	}
	return uri
}

// resolve prefers an address of the same family as like.
func (a Address) resolve(ctx context.Context, like netip.Addr) (netip.AddrPort, error) {
	all, err := net.DefaultResolver.LookupNetIP(ctx, "ip", a.Host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	chosen := all[0].Unmap()
	for _, ip := range all {
		if ip.Unmap().Is4() == like.Is4() {
			chosen = ip.Unmap()
			break
		}
	}
	if chosen.IsUnspecified() || chosen.IsMulticast() {
		return netip.AddrPort{}, fmt.Errorf("%s is not the address of one host", a.Host)
	}
	return netip.AddrPortFrom(chosen, a.Port), nil
}

func addrPortOf(a net.Addr) netip.AddrPort {
	at, _ := netip.ParseAddrPort(a.String()) // It is that of a socket.
	return at
}
