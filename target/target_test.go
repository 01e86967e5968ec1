package target

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

func TestWhatATargetIsJudgedOn(t *testing.T) {
	other := &profile.Profile{Name: "other", Services: profile.Implicit | profile.Explicit1}
	tests := []struct {
		d       Description
		p       *profile.Profile
		follows bool
		offers  profile.Services
	}{
		{Description{}, profile.Q957, true, profile.AllServices},
		{Description{}, other, false, other.Services},
		{Description{Profiles: []profile.Name{"other"}}, profile.Q957, false, profile.AllServices},
		{Description{Profiles: []profile.Name{"other"}, Services: profile.Implicit | profile.Explicit3}, other, true, profile.Implicit},
	}
	for _, tt := range tests {
		if follows, offers := tt.d.Follows(tt.p), tt.d.Offers(tt.p); follows != tt.follows || offers != tt.offers {
			t.Errorf("%+v under %s: follows %v and offers %v, want %v and %v", tt.d, tt.p.Name, follows, offers, tt.follows, tt.offers)
		}
	}
}
