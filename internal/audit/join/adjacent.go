package join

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
	switch inOneTrace := p.Began().trace == c.Began().trace; {
	case p.From == out && in != out, c.To == in && in != out && !p.IsReferral:
		return 0 // The two run side by side.
	case in.Host != "" && out.Host != "":
		return byAddress(p, c)
	case inOneTrace && in.Named && out.Named && in.Link != out.Link:
		if p.Caller == User && c.Caller == Network {
			return vouched
		}
		return byRole(p, c)
	case inOneTrace && in.Own && out.Own && in == out && in.Link != 0:
		return possible
	case inOneTrace && in.Own && out.Own:
		return adjacent
	case inOneTrace && (in.Own && c.To.Own || p.From.Own && out.Own):
		return remote
	case in.Link != 0 && in.Link == out.Link:
		return byRole(p, c) * unusual
	}
	return byRole(p, c)
}

func byAddress(p, c *Leg) float64 {
	switch isOneHost := p.From == p.To; {
	case p.To.Host != c.From.Host && p.Protocol != c.Protocol:
		return possible
	case p.To.Host != c.From.Host:
		return unusual // A box may have an address on each side.
	case !isOneHost || p.Ends[1] == c.Ends[0]:
		return adjacent
	case p.Ends[0] == c.Ends[0]:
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
