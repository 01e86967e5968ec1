// Package when shows and compares the times of a trace. A log may lack the zone, the year or the
// date, and none is made up for it.
package when

import (
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// A reach is how much a time says.
type reach uint8

const (
	unknown reach = iota
	// elapsed is seconds from some start.
	elapsed
	timeOfDay
	withDate
	withYear
	withZone
)

// A Clock is the way in which a trace gives its times. The zero value is that of a trace without any.
type Clock struct {
	reach        reach
	wholeSeconds bool
}

// ClockOf returns the clock of a trace from its first time, and the unit of that in a log.
func ClockOf(first time.Time, tick time.Duration) Clock {
	const firstRealYear = 1980 // Counted seconds start from 1970.
	c := Clock{wholeSeconds: tick >= time.Second}
	switch period := stamp.Period(first.UTC()); {
	case first.IsZero():
	case first.Year() < firstRealYear:
		c.reach = elapsed
	case tick == 0:
		c.reach = withZone
	case period == 0:
		c.reach = withYear
	case period > day:
		c.reach = withDate
	default:
		c.reach = timeOfDay
	}
	return c
}

const day = 24 * time.Hour

// At returns a time of the trace as it is shown. That of a capture is in this machine's zone.
func (c Clock) At(t time.Time) Time {
	switch {
	case t.IsZero():
		return Time{}
	case c.reach == withZone:
		return Time{t.Local(), c}
	}
	return Time{t.UTC(), c}
}

// A Time is a time of a trace. The zero value is unknown, and shows as "".
type Time struct {
	at    time.Time
	clock Clock
}

// IsZero reports whether t is unknown.
func (t Time) IsZero() bool { return t.clock.reach == unknown }

// Instant returns a time whose differences from others of the trace are right.
func (t Time) Instant() time.Time { return t.at }

// Zone names the zone of a capture's time, and is "" for a log's.
func (t Time) Zone() string {
	if t.clock.reach != withZone {
		return ""
	}
	if _, offset := t.at.Zone(); offset != 0 {
		return t.at.Format("MST (UTC-07:00)")
	}
	return "UTC"
}

// OfDay returns the time without its date.
func (t Time) OfDay() string { return t.format("", "") }

func (t Time) String() string {
	dates := [...]string{withDate: "Jan 2 ", withYear: "2006-01-02 ", withZone: "2006-01-02 "}
	return t.format(dates[t.clock.reach], "")
}

// Stamp returns the time for scripts: as in RFC 3339 if it has a year, though only a capture's has a zone.
func (t Time) Stamp() string {
	switch t.clock.reach {
	case withZone:
		return t.format("2006-01-02T", "Z07:00")
	case withYear:
		return t.format("2006-01-02T", "")
	}
	return t.String()
}

func (t Time) format(date, zone string) string {
	switch {
	case t.IsZero():
		return ""
	case t.clock.reach == elapsed:
		return fmt.Sprintf("%.3f s", t.sinceStart().Seconds())
	case t.clock.wholeSeconds:
		return t.at.Format(date + "15:04:05" + zone)
	}
	return t.at.Format(date + "15:04:05.000" + zone)
}

func (t Time) sinceStart() time.Duration { return t.at.Sub(time.Unix(0, 0)) }
