package model

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A RuleName identifies a rule. It does not change between releases.
type RuleName string

// A Rule is one demand that a standard makes.
type Rule struct {
	Name RuleName
	// Clause names the standard and the place in it, such as "Q.957 1.5.2.1.2".
	Clause string
	// Statement is the demand in one sentence.
	Statement string
}

// Rules returns the rules that apply to a network under profile p.
func Rules(p *profile.Profile) []Rule { return RulesFor(p, codec.Network) }

// RulesFor returns the rules that apply to one side under profile p.
func RulesFor(p *profile.Profile, side codec.Side) []Rule {
	var rules []Rule
	for id := range catalogue {
		if id := ruleID(id); id.appliesTo(p, side) {
			rules = append(rules, id.under(p))
		}
	}
	return rules
}

// A ruleID is a place in the catalogue.
type ruleID uint16

type definition struct {
	name RuleName
	side codec.Side
	clauses
	statement string
}

var catalogue []definition

// clauses says where each profile has a rule, or "" if it does not. A clause that
// starts with a number or "Annex" is in the profile's own standard.
type clauses struct{ q957, gsm, air, cs string }

// everywhere is for a rule of implicit service 1. The PHS standards keep Q.957's numbers.
func everywhere(isdn, gsm string) clauses { return clauses{isdn, gsm, isdn, isdn} }

// explicit is for a rule of the services that JT-Q957.1-a leaves out.
func explicit(isdn, gsm string) clauses { return clauses{isdn, gsm, isdn, ""} }

func (c *clauses) in(p *profile.Profile) string {
	switch p.Name {
	case profile.GSM.Name:
		return c.gsm
	case profile.PHSAir.Name:
		return c.air
	case profile.PHSCS.Name:
		return c.cs
	}
	return c.q957
}

// define adds a rule for the network, and defineForUser one for the user.
func define(name RuleName, where clauses, statement string) ruleID {
	catalogue = append(catalogue, definition{name, codec.Network, where, statement})
	return ruleID(len(catalogue) - 1)
}

func defineForUser(name RuleName, where clauses, statement string) ruleID {
	id := define(name, where, statement)
	catalogue[id].side = codec.User
	return id
}

func (id ruleID) appliesTo(p *profile.Profile, side codec.Side) bool {
	return catalogue[id].side == side && catalogue[id].in(p) != ""
}

// under returns the rule with the clause and values of p.
func (id ruleID) under(p *profile.Profile) Rule {
	d := &catalogue[id]
	clause, standard := d.in(p), p.Standard
	if clause == "" {
		// A network may have services that the profile's standard leaves to Q.957.
		clause, standard = cmp.Or(d.q957, d.gsm, d.air, d.cs), profile.Q957.Standard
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
	limit := strconv.Itoa(p.MaxUserUser) + " octets"
	if p.MaxSetupUserUser != p.MaxUserUser {
		limit += ", or " + strconv.Itoa(p.MaxSetupUserUser) + " in SETUP,"
	}
	values := []string{"$limit", limit, "$unsubscribed", causeList(p.Unsubscribed, " or "), "$rejected", p.Rejected.String(), "$notice", ""}
	if p.Has(profile.DiscardNotice) && p.Services&anyInformation != 0 {
		values[len(values)-1] = " with STATUS #43"
	}
	if values = append(values, "$silence", ""); p.Has(profile.SilentExcess) {
		values[len(values)-1] = ", and later ones draw nothing"
	}
	if values = append(values, "$orDisconnect", " or DISCONNECT"); p.Has(profile.OnlyRequiredInClearing) {
		values[len(values)-1] = ", or in DISCONNECT if it is required"
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		carriers, n := p.NetworkRejectionIn[s], strconv.Itoa(int(s))
		values = append(values, "$unavailable"+n, causeList(p.Unavailable[s], " or "), "$deadline"+n, carriers[len(carriers)-1].String())
	}
	return strings.NewReplacer(values...).Replace(statement)
}

// requestRules are the rules for one service that is requested in SETUP.
type requestRules struct {
	request, acceptance, userRejection, noAnswer  ruleID
	networkRejection, refusedCall, unansweredCall ruleID
}

// defineRequest adds the rules that the three services share. They differ in
// their clauses and in the message by which the caller has its answer.
func defineRequest(s codec.Service, normal, exceptional, gsm, acceptedBy string) requestRules {
	n := strconv.Itoa(int(s))
	prefix, service, deadline := RuleName("s"+n+"-"), s.String(), "$deadline"+n
	return requestRules{
		request: define(prefix+"request", explicit(normal, gsm),
			"A request for "+service+" in SETUP reaches the called user, still preferred or still required."),
		acceptance: define(prefix+"acceptance", explicit(normal, gsm),
			"The caller is told that "+service+" is accepted, by "+acceptedBy+", if and only if the called user accepted it."),
		userRejection: define(prefix+"user-rejection", explicit(exceptional, gsm),
			"The called user's rejection of "+service+" reaches the caller as rejectedByUser."),
		noAnswer: define(prefix+"no-answer", explicit(exceptional, gsm),
			"A request for "+service+" that the called user leaves unanswered gets rejectedByUser in "+deadline+"$orDisconnect."),
		networkRejection: define(prefix+"network-rejection", explicit(exceptional, gsm),
			"Preferred "+service+" gets rejectedByNetwork, by "+deadline+", if and only if it is unsubscribed or unavailable."),
		refusedCall: define(prefix+"required-refused", explicit(exceptional, gsm+".1, Annex A"),
			"A call that requires "+service+" is cleared with rejectedByNetwork, and $unsubscribed if it is unsubscribed or $unavailable"+n+" if it is unavailable."),
		unansweredCall: define(prefix+"required-unanswered", explicit(exceptional, gsm+".1, Annex A"),
			"A call that requires "+service+" and has no acceptance is cleared: #69 and rejectedByUser to the caller, #31 to the called user."),
	}
}
