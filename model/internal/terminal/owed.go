package terminal

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// breachUnsent reports that p is not in the carrier, which may be nil. Should it go out
// later, that is the same fault.
func (j *Judge) breachUnsent(c *call, p *payload, carrier *message) {
	came := j.didOn(c)
	if p.owed = false; carrier != nil {
		came = carrier.TypeName() + " with no user data"
	}
	j.breachData(p.rule(), uus.Difference{Sent: p.data}, carrier.output(), p.in.String()+" with "+p.String()+`, or "refused"`, came)
}

// breachUntold is breachUnsent for the application. The carrier is an index in j.told, or -1.
func (j *Judge) breachUntold(c *call, p *payload, carrier int) {
	output, came := rules.NoOutput, j.didOn(c)
	if p.owed = false; carrier >= 0 {
		output, came = len(j.sent)+carrier, toldWords(j.told[carrier].Kind)+" with no user data"
	}
	j.breachData(p.rule(), uus.Difference{Sent: p.data}, output, "the application is told "+p.String(), came)
}

// expireClearingData is for the end of a call, by which the application must have had
// the data of the first clearing message. The output is what tells it of the end, if any.
func (j *Judge) expireClearingData(c *call, output int) {
	for _, p := range c.toTell {
		if p.owed && p.in.IsClearing() && !c.loose {
			j.breachUntold(c, p, max(output-len(j.sent), -1))
		}
	}
}

// drainedBy returns when a terminal that keeps to flow control has sent all that waits on c.
func (j *Judge) drainedBy(c *call) time.Duration {
	flow := j.Profile.Flow
	return j.now + flow.Period*time.Duration(1+(len(c.toSend)+flow.Replenishment-1)/flow.Replenishment) + j.Tolerance
}

// congest takes a CONGESTION CONTROL.
func (j *Judge) congest(c *call, notReady bool) {
	c.congested, c.wasCongested = notReady, c.wasCongested || notReady
	for _, p := range c.toSend {
		p.deadline = j.drainedBy(c)
	}
}

// expireHeld judges the USER INFORMATION that the terminal has held back, and the data
// of a clearing that has ended.
func (j *Judge) expireHeld(c *call) {
	if c.stage == stageReleased {
		j.expireClearingData(c, rules.NoOutput)
	}
	if c.loose {
		excuse(c.toTell)
	}
	if c.loose || c.stage != stageConnected {
		excuse(c.toSend)
	}
	for _, p := range c.toSend {
		if p.owed && !c.congested && j.now >= p.deadline && p.in == codec.MsgUserInformation {
			j.breachUnsent(c, p, nil)
			excuse(c.toSend)
		}
	}
}
