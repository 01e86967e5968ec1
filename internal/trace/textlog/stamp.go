package textlog

import (
	"bytes"
	"time"
)

// A stamp is a time of day in a line, with the date if one stands before it.
type stamp struct {
	// start and end are offsets in the line. end is 0 if there is no stamp.
	start, end int
	// Zero is a part that is not given.
	year, month, day int
	sinceMidnight    time.Duration
	tick             time.Duration
}

func isDigit(b byte) bool { return b-'0' < 10 }

func isLetter(b byte) bool { return (b|0x20)-'a' < 26 }

func isHexDigit(b byte) bool { return isDigit(b) || (b|0x20)-'a' < 6 }

// at returns b[i], or 0 outside b.
func at(b []byte, i int) byte {
	if uint(i) < uint(len(b)) {
		return b[i]
	}
	return 0
}

// digitsAt reads the decimal number at b[i], and returns its value and how many digits it has.
func digitsAt(b []byte, i int) (value, n int) {
	for ; isDigit(at(b, i+n)); n++ {
		if n < 9 {
			value = value*10 + int(b[i+n]-'0')
		}
	}
	return value, n
}

// findStamp returns the first stamp in line.
func findStamp(line []byte) stamp {
	const reach = 128
	head := line[:min(len(line), reach)]
	for from := 0; ; {
		colon := bytes.IndexByte(head[from:], ':')
		if colon < 0 {
			return stamp{}
		}
		if s := stampAround(line, from+colon); s.end > 0 {
			return s
		}
		from += colon + 1
	}
}

// stampAround reads hh:mm:ss, given its first colon. Octets with colons between them are no stamp.
func stampAround(line []byte, colon int) stamp {
	start := colon
	for colon-start < 2 && isDigit(at(line, start-1)) {
		start--
	}
	hour, n := digitsAt(line, start)
	minute, m := digitsAt(line, colon+1)
	second, s := digitsAt(line, colon+4)
	before := at(line, start-1)
	hasForm := n > 0 && m == 2 && s == 2 && at(line, colon+3) == ':'
	isInRange := hour <= 23 && minute <= 59 && second <= 60
	followsHex := isHexDigit(before) || before == ':' && isHexDigit(at(line, start-2))
	if !hasForm || !isInRange || followsHex {
		return stamp{}
	}
	t := stamp{start: start, end: colon + 6, tick: time.Second}
	t.sinceMidnight = time.Duration((hour*60+minute)*60+second) * time.Second
	fraction, digits := digitsAt(line, t.end+1)
	switch mark := at(line, t.end); {
	case mark == '.' && digits > 0, (mark == ',' || mark == ':') && digits == 3 && !isHexDigit(at(line, t.end+4)):
		for range min(digits, 9) {
			t.tick /= 10
		}
		t.sinceMidnight += time.Duration(fraction) * t.tick
		t.end += 1 + digits
	case isHexDigit(mark), mark == ':' && isHexDigit(at(line, t.end+1)):
		return stamp{}
	}
	t.readSuffix(line, hour)
	t.readDate(line)
	return t
}

// readSuffix takes in AM, PM or a zone.
func (t *stamp) readSuffix(line []byte, hour int) {
	const half = 12 * time.Hour
	rest := line[t.end:]
	switch _, digits := digitsAt(rest, 1); {
	case (bytes.HasPrefix(rest, []byte(" AM")) || bytes.HasPrefix(rest, []byte(" PM"))) && !isLetter(at(rest, 3)) && hour <= 12:
		if t.sinceMidnight %= half; rest[1] == 'P' {
			t.sinceMidnight += half
		}
		t.end += 3
	case at(rest, 0) == 'Z':
		t.end++
	case (at(rest, 0) == '+' || at(rest, 0) == '-') && digits >= 2:
		if t.end += 1 + digits; at(line, t.end) == ':' && isDigit(at(line, t.end+1)) && isDigit(at(line, t.end+2)) {
			t.end += 3
		}
	}
}

// readDate takes in a date before the time: 2025-03-01, Mar 1, or Mar 1 2025.
// One such as 01/03/2025 can be read in two ways, and is left alone.
func (t *stamp) readDate(line []byte) {
	const isoLen, months = len("2006-01-02"), "JanFebMarAprMayJunJulAugSepOctNovDec"
	head := bytes.TrimRight(line[:t.start], " T_\t,;")
	if i := len(head) - isoLen; i >= 0 {
		year, y := digitsAt(head, i)
		month, m := digitsAt(head, i+5)
		if day, d := digitsAt(head, i+8); y == 4 && m == 2 && d == 2 {
			t.start, t.year, t.month, t.day = i, year, month, day
			return
		}
	}
	var numbers []int
	for range 2 {
		word := bytes.TrimRight(head, "0123456789")
		value, _ := digitsAt(head, len(word))
		if len(word) == len(head) {
			return
		}
		head, numbers = bytes.TrimRight(word, " "), append(numbers, value)
		if i := len(head) - 3; i >= 0 {
			if month := bytes.Index([]byte(months), head[i:]); month%3 == 0 {
				t.start, t.month, t.day = i, month/3+1, value
				if len(numbers) == 2 {
					t.year = numbers[0]
				}
				return
			}
		}
	}
}

// A clock turns stamps into times that run on past midnight and New Year, even without a date or a year.
type clock struct {
	last  time.Time
	shift time.Duration
}

func (c *clock) time(s stamp) time.Time {
	const day, anyYear = 24 * time.Hour, 2001
	if s.year != 0 {
		return time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC).Add(s.sinceMidnight)
	}
	t := time.Date(anyYear, time.Month(max(s.month, 1)), max(s.day, 1), 0, 0, 0, 0, time.UTC).Add(s.sinceMidnight)
	switch back := c.last.Sub(t); {
	case back > 300*day:
		c.shift += 365 * day
	case back > day/2 && back <= day: // midnight, or the end of a leap day
		c.shift += day
	}
	c.last = t
	return t.Add(c.shift)
}
