// Package importer is what uusfuzz import runs. It turns the messages of traces into seeds
// for the fuzzers of the codec, and their calls into scenarios.
//
// Its inputs are those of the trace reader, which is internal: other programs run the command.
package importer

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/corpus/internal/standin"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// maxRemembered is how many seeds and scenarios are known without asking the disk. A
// file is named by its contents, so to forget them costs only time.
const maxRemembered = 1 << 17

// Options say how traces are read, and what is written.
type Options struct {
	Audit audit.Options
	// KeepOriginals writes each message as it was sent.
	KeepOriginals bool
	// Role is that of the targets that the scenarios are for.
	Role codec.Side
}

// A Result says what an import did. It is valid even after an error.
type Result struct {
	// Report is that of the audit which read the traces.
	Report *audit.Report
	// Imported counts the messages that have a seed, and Played the calls that have a scenario.
	Imported, Played int

	// newSeeds and newScenarios count those that had none before.
	newSeeds, newScenarios int
	// ledIn counts the played calls that began before the trace, and partial those of which it
	// lacks octets or messages. leftOut counts the calls with nothing to play.
	ledIn, partial, leftOut int
	// late counts the messages that came too late in a long call for its scenario, and h225
	// those of H.225.
	late, h225 int
}

type digest [16]byte

func digestOf(b []byte) digest {
	sum := sha256.Sum256(b)
	return digest(sum[:])
}

// An importer is the state of one import.
type importer struct {
	Options
	Result
	dir         corpus.Dir
	interrupted func() error
	seen        map[digest]bool
	// originals holds the corpus's messages by their renumbered form, if originals are kept.
	originals map[digest][]byte

	// Storage that is reused from one message or call to the next.
	editor  standin.Editor
	message codec.Message
	octets  []byte
	call    call
}

// Run imports the inputs into dir. It stops at the first file that it cannot write.
func Run(ctx context.Context, dir corpus.Dir, inputs []audit.Input, o Options) (*Result, error) {
	im := &importer{Options: o, dir: dir, interrupted: ctx.Err, seen: map[digest]bool{}}
	im.Report = &audit.Report{}
	err := im.readOriginals()
	if err == nil {
		o.Audit.Call, o.Audit.Path, o.Audit.Loose = im.addCall, im.addPath, im.addLoose
		im.Report, err = audit.Run(ctx, inputs, o.Audit)
	}
	return &im.Result, err
}

// readOriginals lets a message that differs from a stored one only in its references be
// known for a duplicate, though the names of their files would differ.
func (im *importer) readOriginals() error {
	if !im.KeepOriginals {
		return nil
	}
	stored, err := im.dir.Inputs(corpus.Message)
	im.originals = make(map[digest][]byte, len(stored))
	for _, message := range stored {
		im.originals[digestOf(im.renumbered(message, codec.User))] = message
	}
	return err
}

func (im *importer) renumbered(message []byte, from codec.Side) []byte {
	im.octets = append(im.octets[:0], message...)
	im.editor.Renumber(im.octets, from)
	return im.octets
}

// isNew reports whether the seed or scenario has not come before in this run.
func (im *importer) isNew(d digest) bool {
	if im.seen[d] {
		return false
	}
	if len(im.seen) == maxRemembered {
		clear(im.seen)
	}
	im.seen[d] = true
	return true
}

func (im *importer) addLoose(m *trace.Message) error {
	p := profile.Q957
	if m.IsGSM() {
		p = profile.GSM
	} else if codec.Protocol(m.Octets[0]) != codec.Q931 {
		p = profile.PHSAir
	}
	if m.Marks.Has(trace.H225) {
		im.h225++
	}
	from, _ := m.Sender() // Only GSM's layout depends on it, and all of GSM is in calls.
	return im.addMessage(p, m.Octets, from)
}

func (im *importer) addMessage(p *profile.Profile, message []byte, from codec.Side) error {
	if err := im.interrupted(); err != nil {
		return err
	}
	seed := im.renumbered(message, from)
	if !im.KeepOriginals {
		im.editor.Hide(seed, from)
	}
	if d := digestOf(seed); im.isNew(d) {
		// To add a stored one again completes the files of a run that was stopped.
		if stored, ok := im.originals[d]; ok {
			seed = stored
		} else if im.KeepOriginals {
			seed = message
		}
		added, err := im.addSeeds(p, seed, from)
		if err != nil {
			return fmt.Errorf("cannot write a seed: %w", err)
		}
		im.newSeeds += count(added)
	}
	im.Imported++
	return nil
}

// addSeeds stores a message and its components, and reports whether the message is new.
func (im *importer) addSeeds(p *profile.Profile, message []byte, from codec.Side) (bool, error) {
	for _, input := range corpus.Components(p, message, from) {
		if _, err := im.dir.Add(corpus.ROSE, input); err != nil {
			return false, err
		}
	}
	return im.dir.Add(corpus.Message, message)
}

func (im *importer) addCall(in *audit.Call) (err error) {
	c := &im.call
	*c = call{profile: in.Profile, events: c.events[:0]}
	partial := false
	in.Each(func(leg *audit.Leg, m *model.Sighting) {
		if err != nil {
			return
		}
		if err = im.addMessage(in.Profile, m.Octets, m.From); in.Continued {
			im.late++
			return
		}
		partial = partial || m.Incomplete || m.Gap
		_ = in.Profile.Decode(&im.message, m.Octets, m.From) // What can be read is enough.
		if e, ok := c.read(&im.message, leg.Interface, m); ok {
			c.events = append(c.events, e)
		}
	})
	if err != nil || in.Continued {
		return err
	}
	return im.addConverted(in.Profile, c.convert(), partial)
}

// addConverted stores what a call gave, and counts it.
func (im *importer) addConverted(p *profile.Profile, made conversion, partial bool) error {
	played, err := im.addScenarios(p, made)
	if err != nil {
		return fmt.Errorf("cannot write a scenario: %w", err)
	}
	im.Played += count(played)
	im.leftOut += count(!played)
	im.ledIn += count(played && made.ledIn)
	im.partial += count(played && partial)
	return nil
}

// addScenarios stores the scenario for a network, or one for each terminal in view.
func (im *importer) addScenarios(p *profile.Profile, made conversion) (played bool, err error) {
	if len(made.steps) == 0 {
		return false, nil
	}
	comment := "Imported from a trace, with its own user data."
	if !im.KeepOriginals {
		comment = "Imported from a trace, with stand-ins for its user data."
		hide(made.steps)
	}
	s := &scenario.Scenario{Comment: []string{comment}, Profile: p, Role: im.Role, Steps: merged(made.steps)}
	if made.ledIn {
		s.Comment = append(s.Comment, "The call began before the trace, so its first steps are made up.")
	}
	if im.Role == codec.Network {
		return im.addScenario(s)
	}
	steps := s.Steps
	for user, inView := range made.inView {
		if inView && err == nil {
			s.Steps = forTerminal(steps, codec.Interface(user))
			var one bool
			one, err = im.addScenario(s)
			played = played || one
		}
	}
	return played, err
}

func (im *importer) addScenario(s *scenario.Scenario) (played bool, _ error) {
	d := digestOf(corpus.Encode(s))
	if im.seen[d] {
		return true, nil
	}
	// One file that does not parse would stop every check of the corpus.
	if !parses(s) {
		return false, nil
	}
	im.isNew(d)
	added, err := im.dir.AddScenario(s)
	im.newScenarios += count(added)
	return true, err
}

func parses(s *scenario.Scenario) bool {
	_, err := scenario.Parse(strings.NewReader(s.String()))
	return err == nil
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
