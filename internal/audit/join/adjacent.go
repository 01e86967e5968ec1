package join

import "github.com/uusfuzz/uusfuzz/internal/hop"

// The odds that a call which came on one leg goes on by another, from where the two are.
const (
	// vouched is for the links that a trace names A and B, and for traces that are said to be in order.
	vouched = 5000
	// adjacent is for legs that meet at one address, in one log, or at a network between two users.
	adjacent = 1
	possible = 0.3
	unusual  = 0.05
	remote   = 0.005
)

// adjacency returns the odds that the box which got p is the one that sent c.
func adjacency(p, c *Leg) float64 {
	in, out := p.To, c.From
	inOneTrace := p.Began().trace == c.Began().trace
	meetAtWriter := inOneTrace && p.Writers[hop.Called] != 0 && p.Writers[hop.Called] == c.Writers[hop.Caller]
	comesBack := inOneTrace && p.Writers[hop.Caller] != 0 && p.Writers[hop.Caller] == c.Writers[hop.Called]
	switch {
	case p.From == out && in != out, c.To == in && in != out && !p.IsReferral:
		return 0 // The two run side by side.
	case in.Name != "" && out.Name != "" && !meetAtWriter:
		return byAddress(p, c)
	case inOneTrace && in.Vouched && out.Vouched && in.Link != out.Link:
		if p.Caller == User && c.Caller == Network {
			return vouched
		}
		return byRole(p, c)
	case meetAtWriter && in == out && in.Link != 0:
		return possible
	case meetAtWriter:
		return adjacent
	case inOneTrace && p.Writers == c.Writers && p.Writers != [2]Key{}, comesBack && p.Protocol != c.Protocol:
		return remote
	case in.Link != 0 && in.Link == out.Link:
		return byRole(p, c) * unusual
	}
	return byRole(p, c)
}

func byAddress(p, c *Leg) float64 {
	switch isOneHost := p.From == p.To; {
	case p.Protocol != c.Protocol && p.Hosts[hop.Called] != "" && p.Hosts[hop.Called] == c.Hosts[hop.Caller]:
		return adjacent
	case p.Protocol != c.Protocol:
		return possible
	case p.To != c.From:
		return unusual // A box may have an address on each side.
	case !isOneHost || p.Ends[hop.Called] == c.Ends[hop.Caller]:
		return adjacent
	case p.Ends[hop.Caller] == c.Ends[hop.Caller]:
		return 0
	}
	return unusual
}

func byRole(p, c *Leg) float64 {
	switch {
	case p.Caller == User && c.Caller == Network:
		return adjacent
	case p.Caller == UnknownRole || c.Caller == UnknownRole:
		return possible
	}
	return unusual
}
