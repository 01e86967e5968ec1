package model

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/terminal"
)

// A TerminalConfig describes the terminal that is judged. It embeds a [Config], and has
// the Discriminators of the user data that the terminal can read, or none for all.
type TerminalConfig = terminal.Config

// A Reaction is what a terminal did in one step: the frames that it Sent, and what its
// application was Told. The Output of a [Violation] counts through the one and then the other.
type Reaction = terminal.Reaction

// A TerminalJudge follows the calls of one terminal, from its network's side and from
// its application's. It keeps nothing that it is handed, each result is valid until its
// next call, and it is not safe for concurrent use.
type TerminalJudge struct{ judge terminal.Judge }

// NewTerminalJudge returns a judge for a terminal that has no calls, at time 0.
func NewTerminalJudge(c TerminalConfig) *TerminalJudge { return &TerminalJudge{*terminal.New(c)} }

// Reset starts again, but keeps the counts of [TerminalJudge.Exercised].
func (j *TerminalJudge) Reset(c TerminalConfig) { j.judge.Reset(c) }

// Receive judges what the terminal did because the network sent in.
func (j *TerminalJudge) Receive(in codec.Frame, r Reaction) []Violation {
	return j.judge.Receive(in, r)
}

// Ask judges what the terminal did because its application asked for p.
func (j *TerminalJudge) Ask(p codec.Primitive, r Reaction) []Violation { return j.judge.Ask(p, r) }

// Wait judges what the terminal did while d went by.
func (j *TerminalJudge) Wait(d time.Duration, r Reaction) []Violation { return j.judge.Wait(d, r) }

// Exited returns the violation of a terminal that exited or crashed.
func (j *TerminalJudge) Exited(reason string) Violation { return j.judge.Exited(reason) }

// Hung returns the violation of a terminal that stopped answering.
func (j *TerminalJudge) Hung(reason string) Violation { return j.judge.Hung(reason) }

// Exercised returns how often each rule has been put to the test, whether it held or
// not. It has an entry for every rule that the present profile has for a user.
func (j *TerminalJudge) Exercised() map[RuleName]int { return j.judge.Exercised() }
