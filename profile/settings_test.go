package profile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/profile"
)

var everySetting = profile.Settings{
	Unsubscribed:  profile.Explicit1 | profile.Explicit3,
	Unavailable:   profile.Explicit2,
	Burst:         1000,
	Replenishment: 1,
}

func TestSettingsAsText(t *testing.T) {
	for text, want := range map[string]profile.Settings{
		"":         {},
		"burst=20": {Burst: 20},
		"unsubscribed=1,3 unavailable=2 burst=1000 replenishment=1": everySetting,
	} {
		var got profile.Settings
		if err := got.SetWords(strings.Fields(text)); err != nil || got != want {
			t.Errorf("%q reads as %+v, %v", text, got, err)
		}
		if written := strings.Join(want.Words(), " "); written != text {
			t.Errorf("%+v is written %q, want %q", want, written, text)
		}
	}
}

func TestEmptyTextRestoresTheDefault(t *testing.T) {
	s := everySetting
	for _, key := range profile.Keys() {
		if err := s.Set(key, ""); err != nil {
			t.Error(err)
		}
	}
	if s != (profile.Settings{}) {
		t.Errorf("got %+v", s)
	}
}

func TestBadSettingChangesNothing(t *testing.T) {
	for word, want := range map[string]string{
		"burst":                 "not KEY=VALUE",
		"colour=blue":           `unknown setting "colour"`,
		"burst=0":               "setting burst: \"0\" is not a number from 1 to 1000",
		"burst=1001":            "not a number",
		"replenishment=many":    "not a number",
		"unavailable=4":         "not a list",
		"unavailable=1,":        "not a list",
		"unsubscribed=implicit": "not a list",
	} {
		s := everySetting
		if err := s.SetWords([]string{word}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", word, err, want)
		}
		if s != everySetting {
			t.Errorf("%s left %+v", word, s)
		}
	}
}

func TestFlow(t *testing.T) {
	for s, want := range map[profile.Settings]profile.Flow{
		{}:                  {Burst: 16, Replenishment: 8, Period: 10 * time.Second},
		{Burst: 20}:         {Burst: 20, Replenishment: 8, Period: 10 * time.Second},
		{Replenishment: 12}: {Burst: 16, Replenishment: 12, Period: 10 * time.Second},
	} {
		if got := s.Flow(profile.Q957); got != want {
			t.Errorf("%+v gives %+v, want %+v", s, got, want)
		}
	}
}
