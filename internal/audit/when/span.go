package when

import (
	"errors"
	"strings"
	"time"
)

// A Bound is a time as a user types it. It stands for all of its last unit: 09:41 is a minute.
// The zero value is no bound.
type Bound struct {
	text  string
	start time.Time
	unit  time.Duration
	reach reach
}

type layout struct {
	text  string
	reach reach
	unit  time.Duration
}

// layouts returns each date with each time of day.
func layouts() []layout {
	times := []layout{{"15:04", timeOfDay, time.Minute}, {"15:04:05", timeOfDay, time.Second}}
	all := append([]layout{}, times...)
	for _, date := range []layout{{"2006-01-02", withYear, day}, {"Jan 2", withDate, day}, {"2 Jan", withDate, day}} {
		all = append(all, date)
		for _, t := range times {
			all = append(all, layout{date.text + " " + t.text, date.reach, t.unit})
		}
	}
	for _, t := range times {
		all = append(all, layout{"2006-01-02T" + t.text, withYear, t.unit}, layout{"2006-01-02T" + t.text + "Z07:00", withZone, t.unit})
	}
	return all
}

// Set reads a bound.
func (b *Bound) Set(text string) error {
	text = strings.Join(strings.Fields(text), " ")
	for _, l := range layouts() {
		if start, err := time.Parse(l.text, text); err == nil {
			if strings.ContainsAny(text, ".,") {
				l.unit = time.Millisecond
			}
			*b = Bound{text, start, l.unit, l.reach}
			return nil
		}
	}
	if since, err := time.ParseDuration(strings.ReplaceAll(text, " ", "")); err == nil {
		*b = Bound{text, time.Unix(0, 0).Add(since), time.Millisecond, elapsed}
		return nil
	}
	return errors.New(`expected a time such as 09:41, 09:41:30, "Mar 17 09:41" or "2026-03-17 09:41", or 12.5s for a trace that counts seconds`)
}

func (b *Bound) String() string { return b.text }

// Type names the value in the help of a flag.
func (*Bound) Type() string { return "time" }

// to returns how long after the start of b the time is, by the parts that both have.
func (b *Bound) to(t Time) (after time.Duration, ok bool) {
	common := min(b.reach, t.clock.reach)
	switch {
	case b.reach == t.clock.reach && (common == elapsed || common == withZone):
		return t.at.Sub(b.start), true
	case common <= elapsed, common == timeOfDay && b.unit == day:
		return 0, false
	}
	return face(t.at, common).Sub(face(b.start, common)), true
}

// face returns what a clock on the wall shows of t.
func face(t time.Time, r reach) time.Time {
	year, month, date := t.Date()
	if r < withYear {
		year = 0
	}
	if r < withDate {
		month, date = time.January, 1
	}
	return time.Date(year, month, date, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
}

// A Span is the time from one bound to the end of another.
type Span struct{ Since, Until Bound }

// IsZero reports whether s has no bound.
func (s *Span) IsZero() bool { return s.Since.reach == unknown && s.Until.reach == unknown }

// CanPlace reports whether t has the parts that the bounds go by.
func (s *Span) CanPlace(t Time) bool {
	_, hasSince := s.Since.to(t)
	_, hasUntil := s.Until.to(t)
	return (hasSince || s.Since.reach == unknown) && (hasUntil || s.Until.reach == unknown)
}

// Holds reports whether t is known to be in s. A span without dates may run through midnight.
func (s *Span) Holds(t Time) bool {
	afterSince, hasSince := s.Since.to(t)
	afterUntil, hasUntil := s.Until.to(t)
	hasBegun := s.Since.reach == unknown || hasSince && afterSince >= 0
	goesOn := s.Until.reach == unknown || hasUntil && afterUntil < s.Until.unit
	repeats := max(s.Since.reach, s.Until.reach) < withYear || t.clock.reach < withYear
	if isReversed := afterUntil-afterSince >= s.Until.unit; hasSince && hasUntil && isReversed && repeats && t.clock.reach > elapsed {
		return hasBegun || goesOn
	}
	return hasBegun && goesOn
}
