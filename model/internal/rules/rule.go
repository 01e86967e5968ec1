// Package rules says what a rule and a violation are, and holds the rules that more than
// one judge checks. A rule that one judge owns stands beside its check, in that judge's package.
package rules

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Name identifies a rule. It does not change between releases.
type Name string

// A Rule is one demand that a standard makes.
type Rule struct {
	Name Name
	// Clause names the standard and the place in it, such as "Q.957 1.5.2.1.2".
	Clause string
	// Statement is the demand in one sentence.
	Statement string
}

// An ID stands for a rule under any profile. It is named as the rule is.
type ID uint16

type definition struct {
	name      Name
	side      codec.Side
	where     Clauses
	statement string
}

var definitions []definition

// Clauses says where each profile has a rule, or "" if it does not. A clause that
// starts with a number or "Annex" is in the profile's own standard.
type Clauses struct{ Q957, GSM, Air, CS string }

// Everywhere is for a rule of implicit service 1. The PHS standards keep Q.957's numbers.
func Everywhere(isdn, gsm string) Clauses { return Clauses{isdn, gsm, isdn, isdn} }

// Explicit is for a rule of the services that JT-Q957.1-a leaves out.
func Explicit(isdn, gsm string) Clauses { return Clauses{isdn, gsm, isdn, ""} }

func (c *Clauses) in(p *profile.Profile) string {
	switch p.Name {
	case profile.GSM.Name:
		return c.GSM
	case profile.PHSAir.Name:
		return c.Air
	case profile.PHSCS.Name:
		return c.CS
	}
	return c.Q957
}

// ForNetwork defines a rule for the network. A $word in the statement is a value of the profile's.
func ForNetwork(name Name, where Clauses, statement string) ID {
	definitions = append(definitions, definition{name, codec.Network, where, statement})
	return ID(len(definitions) - 1)
}

// ForUser is [ForNetwork] for the user.
func ForUser(name Name, where Clauses, statement string) ID {
	definitions = append(definitions, definition{name, codec.User, where, statement})
	return ID(len(definitions) - 1)
}

// Name returns the name that findings print.
func (id ID) Name() Name { return definitions[id].name }

// Side returns who must keep the rule.
func (id ID) Side() codec.Side { return definitions[id].side }

// IsIn reports whether the standard of p has the rule.
func (id ID) IsIn(p *profile.Profile) bool { return definitions[id].where.in(p) != "" }

// Under returns the rule with the clause and values of p.
func (id ID) Under(p *profile.Profile) Rule {
	d := &definitions[id]
	clause, standard := d.where.in(p), p.Standard
	if clause == "" {
		// A network may have services that the profile's standard leaves to Q.957.
		clause, standard = cmp.Or(d.where.Q957, d.where.GSM, d.where.Air, d.where.CS), profile.Q957.Standard
	}
	if clause[0] <= '9' || strings.HasPrefix(clause, "Annex") {
		clause = standard + " " + clause
	}
	return Rule{d.name, clause, fill(d.statement, p)}
}

// fill puts the values of p in a statement.
func fill(statement string, p *profile.Profile) string {
	if !strings.Contains(statement, "$") {
		return statement
	}
	limit, notice, silence, orDisconnect := strconv.Itoa(p.MaxUserUser)+" octets", "", "", " or DISCONNECT"
	if p.MaxSetupUserUser != p.MaxUserUser {
		limit += ", or " + strconv.Itoa(p.MaxSetupUserUser) + " in SETUP,"
	}
	if p.Has(profile.DiscardNotice) && p.Services&(profile.Explicit2|profile.Explicit3) != 0 {
		notice = " with STATUS #43"
	}
	if p.Has(profile.SilentExcess) {
		silence = ", and later ones draw nothing"
	}
	if p.Has(profile.OnlyRequiredInClearing) {
		orDisconnect = ", or in DISCONNECT if it is required"
	}
	values := []string{
		"$limit", limit, "$longest", strconv.Itoa(p.MaxUserUser) + " octets", "$notice", notice, "$silence", silence, "$orDisconnect", orDisconnect,
		"$unsubscribed", Join(p.Unsubscribed, " or "), "$rejected", p.Rejected.String(),
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		carriers, n := p.NetworkRejectionIn[s], strconv.Itoa(int(s))
		values = append(values, "$unavailable"+n, Join(p.Unavailable[s], " or "), "$deadline"+n, carriers[len(carriers)-1].String())
	}
	return strings.NewReplacer(values...).Replace(statement)
}

// A Tally counts how often each rule has been put to the test.
type Tally []int

// NewTally returns a tally of every rule.
func NewTally() Tally { return make(Tally, len(definitions)) }

// Of returns the count of each rule that p has for the side.
func (t Tally) Of(p *profile.Profile, side codec.Side) map[Name]int {
	counts := make(map[Name]int, len(t))
	for i, n := range t {
		if id := ID(i); id.Side() == side && id.IsIn(p) {
			counts[id.Name()] = n
		}
	}
	return counts
}
