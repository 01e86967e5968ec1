package profile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestEveryKeyHasItsText(t *testing.T) {
	const text = "unsubscribed=1 unavailable=2,3 burst=20 replenishment=9 period=5000 t1=15000 setup-limit=131 discriminator=0x46 " +
		"terminals=3 overlap=yes announcements=yes interworking=user private=B screening=0 forwarding=no-reply " +
		"forwarded-data=barred authenticate=outgoing,registration"
	want := profile.Settings{
		Unsubscribed: profile.Explicit1, Unavailable: profile.Explicit2 | profile.Explicit3, Burst: 20, Replenishment: 9,
		Period: 5 * time.Second, T1: 15 * time.Second, SetupLimit: 131, Discriminator: 0x46, Terminals: 3, Overlap: true,
		Announcements: true, Interworking: codec.ProgressDestinationNonISDN, Private: 1 << codec.B, ZeroScreening: true,
		Forwarding: profile.ForwardNoReply, ForwardedDataBarred: true, Authenticate: profile.OnOutgoingCall | profile.OnRegistration,
	}
	var got profile.Settings
	if err := got.SetWords(strings.Fields(text)); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
	if words := want.Words(); strings.Join(words, " ") != text || len(words) != len(profile.Keys()) {
		t.Errorf("got %q for %d keys", words, len(profile.Keys()))
	}
}

func TestBadValuesSayWhatIsExpected(t *testing.T) {
	for word, want := range map[string]string{
		"terminals=9": "from 2 to 8", "t1=soon": "milliseconds", "overlap=1": "no, yes", "private=C": "A,B",
		"discriminator=0x09": "0x40 to 0x4f", "forwarding=always": "unconditional",
	} {
		var s profile.Settings
		if err := s.SetWords([]string{word}); err == nil || !strings.Contains(err.Error(), want) || s != (profile.Settings{}) {
			t.Errorf("%s gives %v and %+v", word, err, s)
		}
	}
}

func TestSettingsOfAnotherProfileAreRefused(t *testing.T) {
	s := profile.Settings{Terminals: 2}
	if s.Check(profile.Q957) != nil || s.Check(profile.PHSAir) == nil {
		t.Errorf("Q.957: %v; B-IF1.51: %v", s.Check(profile.Q957), s.Check(profile.PHSAir))
	}
}

func TestAdjustLeavesTheProfileAlone(t *testing.T) {
	p := profile.Settings{SetupLimit: 131, T1: time.Second}.Adjust(profile.GSM)
	if p.MaxSetupUserUser != 131 || p.T1 != time.Second || profile.GSM.MaxSetupUserUser != 35 {
		t.Errorf("got %d and %v, and the profile has %d", p.MaxSetupUserUser, p.T1, profile.GSM.MaxSetupUserUser)
	}
}
