package forms

type octet uint8

const high = 1 << 7

var limits = [1 + 2]int{0 + 1: 4 * 5}

// F has each form that becomes a switch. Its result tells of side effects too.
func F(a, b int) (r [8]int) {
	note := func(v bool) bool { r[0]++; return v }
	if note(a < b) && note(a >= 0) || note(b == 2) {
		r[1] = -a + limits[1]
	}
	r[2] = int(octet(a)&^high | octet(b)<<2 ^ 1<<(b&3))
	for i := 0; i <= 3; i++ {
		if i > a {
			break
		} else if i != b {
			continue
		}
		r[3] += i - -1
	}
	r[4] = a
	r[4] |= 4
	r[5] = len("a" + "b")
	r[6] = a * b
	r[7] = a % (b + 2)
	return r
}
