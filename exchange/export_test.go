package exchange

// Remains counts the timers and call references, which must go with their calls.
func (x *Exchange) Remains() int {
	n := len(x.clock.queue) + len(x.references.legs)
	for _, pools := range [][2]valuePool{x.references.short, x.references.long} {
		for _, p := range pools {
			n += p.fresh - p.count
		}
	}
	return n
}
