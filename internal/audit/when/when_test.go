package when_test

import (
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// logged returns the last of a log's times, as it is shown.
func logged(lines ...string) (last when.Time) {
	var reader stamp.Clock
	var clock when.Clock
	for i, line := range lines {
		s := stamp.Find([]byte(line))
		at := reader.Time(&s)
		if i == 0 {
			clock = when.ClockOf(at, s.Tick)
		}
		last = clock.At(at)
	}
	return last
}

func captured(at time.Time) when.Time { return when.ClockOf(at, 0).At(at) }

func inTokyo(t *testing.T) {
	t.Helper()
	local := time.Local
	time.Local = time.FixedZone("JST", 9*60*60)
	t.Cleanup(func() { time.Local = local })
}

var (
	morning = time.Date(2026, 3, 17, 0, 41, 0, 313e6, time.UTC)
	counted = time.Unix(12, 5e8)
)

func TestATimeShowsOnlyWhatItsTraceGave(t *testing.T) {
	inTokyo(t)
	for _, c := range []struct {
		at                when.Time
		text, stamp, zone string
	}{
		{logged("09:41:00"), "09:41:00", "09:41:00", ""},
		{logged("23:59:59.900", "00:00:01.250"), "00:00:01.250", "00:00:01.250", ""},
		{logged("Mar 17 09:41:00.313"), "Mar 17 09:41:00.313", "Mar 17 09:41:00.313", ""},
		{logged("Dec 31 23:59:59", "Jan  1 00:00:02"), "Jan 1 00:00:02", "Jan 1 00:00:02", ""},
		{logged("2026-03-17 09:41:00.313"), "2026-03-17 09:41:00.313", "2026-03-17T09:41:00.313", ""},
		{captured(morning), "2026-03-17 09:41:00.313", "2026-03-17T09:41:00.313+09:00", "JST (UTC+09:00)"},
		{captured(counted), "12.500 s", "12.500 s", ""},
		{captured(time.Time{}), "", "", ""},
	} {
		if c.at.String() != c.text || c.at.Stamp() != c.stamp || c.at.Zone() != c.zone {
			t.Errorf("%q, %q and %q, want %q, %q and %q", c.at, c.at.Stamp(), c.at.Zone(), c.text, c.stamp, c.zone)
		}
	}
}

func TestASpanGoesByThePartsThatBothHave(t *testing.T) {
	inTokyo(t)
	for _, c := range []struct {
		since, until string
		at           when.Time
		want         bool
	}{
		{"09:41", "9:41", logged("Mar 17 09:41:59.999"), true},
		{"", "09:41:00", logged("09:41:01"), false},
		{"09:41:00.314", "", captured(morning), false},
		{"23:00", "01:00", logged("00:30:00"), true},
		{"23:00", "01:00", logged("12:00:00"), false},
		{"2026-03-17", "2026-03-17", logged("Mar 17 23:59:59"), true},
		{"2026-03-17", "", logged("23:59:59"), false},
		{"2026-03-17 09:00", "2026-03-17 10:00", logged("09:41:00"), true},
		{"2026-03-18", "2026-03-16", captured(morning), false},
		{"mar 18", "", captured(morning), false},
		{"Dec 31", "Jan 2", logged("2026-01-01 09:00:00"), true},
		{"2026-03-17T00:41Z", "2026-03-17T00:41Z", captured(morning), true},
		{"12s", "13s", captured(counted), true},
		{"00:00", "", captured(counted), false},
		{"", "23:59", when.Time{}, false},
		{"", "", when.Time{}, true},
	} {
		var s when.Span
		for bound, text := range map[*when.Bound]string{&s.Since: c.since, &s.Until: c.until} {
			if err := bound.Set(text); (err != nil) != (text == "") {
				t.Fatalf("%q: %v", text, err)
			}
		}
		if got := s.Holds(c.at); got != c.want {
			t.Errorf("from %q to %q holds %v: %t", c.since, c.until, c.at, got)
		}
	}
}

func FuzzBound(f *testing.F) {
	for _, text := range []string{"09:41", "Mar 17 09:41:00.313", "2026-03-17T09:41:00+09:00", "12.5 s"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var since, until when.Span
		if since.Since.Set(text) != nil || until.Until.Set(text) != nil {
			return
		}
		if at := captured(morning); since.CanPlace(at) && !since.Holds(at) && !until.Holds(at) {
			t.Errorf("%v is neither before nor after %q", at, text)
		}
	})
}
