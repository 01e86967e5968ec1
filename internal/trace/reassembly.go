package trace

import "slices"

// keep appends b to a buffer that counts towards MaxReassembly.
func (c *capture) keep(buffer *[]byte, b []byte) {
	*buffer = append(*buffer, b...)
	if c.waiting += len(b); c.waiting > MaxReassembly {
		c.refuse("at frame %d, more than %d octets wait for the rest of their messages", c.frame.number, MaxReassembly)
	}
}

// take empties a buffer that keep filled, and returns what it held.
func (c *capture) take(buffer *[]byte) []byte {
	b := *buffer
	c.waiting -= len(b)
	*buffer = nil
	return b
}

// A fragment is a part of an IP datagram or of an SCTP message.
type fragment struct {
	// start and end place it: in octets for IP, in TSNs for SCTP.
	start, end  uint32
	first, last bool
	data        []byte
}

const (
	// maxFragments is how many fragments of one datagram or association may wait.
	maxFragments = 128
	// pieceCost is charged for each piece that waits, so that tiny ones count too.
	pieceCost = 128
)

// keepPiece returns a copy of b, which counts towards MaxReassembly until dropPiece.
func (c *capture) keepPiece(b []byte) (piece []byte) {
	c.waiting += pieceCost
	c.keep(&piece, b)
	return piece
}

func (c *capture) dropPiece(piece []byte) { c.waiting -= pieceCost + len(piece) }

// join adds f to the fragments that wait, and returns the whole if that is now there.
func (c *capture) join(waiting *[]fragment, f fragment) (whole []byte, ok bool) {
	if slices.ContainsFunc(*waiting, func(g fragment) bool { return g.start == f.start }) {
		return nil, false
	}
	if len(*waiting) == maxFragments {
		c.dropFragments(waiting, 0, 1)
	}
	f.data = c.keepPiece(f.data)
	at, _ := slices.BinarySearchFunc(*waiting, f, func(a, b fragment) int { return after(a.start, b.start) })
	list := slices.Insert(*waiting, at, f)
	*waiting = list

	from, to := at, at
	for !list[from].first && from > 0 && list[from-1].end == list[from].start {
		from--
	}
	for !list[to].last && to+1 < len(list) && list[to].end == list[to+1].start {
		to++
	}
	if !list[from].first || !list[to].last {
		return nil, false
	}
	for _, g := range list[from : to+1] {
		whole = append(whole, g.data...)
	}
	c.dropFragments(waiting, from, to+1)
	return whole, true
}

func (c *capture) dropFragments(waiting *[]fragment, from, to int) {
	for _, f := range (*waiting)[from:to] {
		c.dropPiece(f.data)
	}
	if *waiting = slices.Delete(*waiting, from, to); len(*waiting) == 0 {
		*waiting = nil
	}
}

func (c *capture) dropAll(waiting *[]fragment) { c.dropFragments(waiting, 0, len(*waiting)) }
