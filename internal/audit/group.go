package audit

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/internal/codec/group"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// addGroup counts and lists a message of group or broadcast call control. Its data goes
// to dispatchers on other interfaces, and no standard here has a rule for it.
func (a *auditor) addGroup(s *source, m *trace.Message) error {
	d, err := group.Decode(m.Octets) // What comes before a fault is still listed.
	a.report.Protocols.Group.add(d.UserUser != nil)
	if a.List == nil || len(d.UserUser) == 0 {
		return nil
	}
	at := a.report.Traces[s.index].clock.At(m.Time)
	call := &hop.Leg{Called: fmt.Sprint(d.Reference), Messages: []hop.Message{{Data: []hop.Data{{Octets: d.UserUser}}}}}
	if !a.Only.Number.IsOn(call) || !a.Only.Data.IsOn(call) || !a.Only.Holds(at) {
		return nil
	}
	u := UserData{Message: d.Type.String(), Side: d.Type.Sender().String(), route: "from caller", Incomplete: err != nil}
	u.File, u.Frame = s.Locate(m.Frame)
	if u = u.with(contentsOf(d.UserUser)); d.Compressed {
		u.FunctionalNumber = u.Text
	}
	a.serial++
	leg := fmt.Sprintf("%s %d, transaction %d on %s", d.Service(), d.Reference, d.Transaction.Value, m.Link)
	a.err = a.List(&Listing{Call: a.serial, Time: at.Stamp(), heading: at.String(), Legs: []string{leg}, Data: []UserData{u}, among: s.among})
	return a.err
}
