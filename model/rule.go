package model

import (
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

// Rules returns the rules that apply under profile p.
func Rules(p *profile.Profile) []Rule {
	rules := make([]Rule, len(catalogue))
	for id := range catalogue {
		rules[id] = ruleID(id).under(p)
	}
	return rules
}

// A ruleID is a place in the catalogue.
type ruleID uint8

var catalogue []Rule

// define adds a rule. A clause that is only a number is the profile's own.
func define(name RuleName, clause, statement string) ruleID {
	catalogue = append(catalogue, Rule{name, clause, statement})
	return ruleID(len(catalogue) - 1)
}

func (id ruleID) under(p *profile.Profile) Rule {
	r := catalogue[id]
	if r.Clause[0] <= '9' {
		r.Clause = p.Standard + " " + r.Clause
	}
	return r
}

// requestRules are the rules for one service that is requested in SETUP.
type requestRules struct {
	request, acceptance, userRejection, noAnswer  ruleID
	networkRejection, refusedCall, unansweredCall ruleID
}

// defineRequest adds the rules that the three services share. They differ in
// their clauses and in the message by which the caller has its answer.
func defineRequest(s codec.Service, normal, exceptional, deadline string) requestRules {
	prefix, service := RuleName([]byte{'s', '0' + byte(s), '-'}), s.String()
	return requestRules{
		request: define(prefix+"request", normal,
			"A request for "+service+" in SETUP reaches the called user, still preferred or still required."),
		acceptance: define(prefix+"acceptance", normal,
			"The caller is told that "+service+" is accepted, by "+deadline+", if and only if the called user accepted it."),
		userRejection: define(prefix+"user-rejection", exceptional,
			"The called user's rejection of "+service+" reaches the caller as rejectedByUser."),
		noAnswer: define(prefix+"no-answer", exceptional,
			"A request for "+service+" that the called user leaves unanswered gets rejectedByUser in "+deadline+" or DISCONNECT."),
		networkRejection: define(prefix+"network-rejection", exceptional,
			"Preferred "+service+" gets rejectedByNetwork, by "+deadline+", if and only if it is unsubscribed or unavailable."),
		refusedCall: define(prefix+"required-refused", exceptional,
			"A call that requires "+service+" is cleared with rejectedByNetwork, and #50 if it is unsubscribed or #47 or #69 if it is unavailable."),
		unansweredCall: define(prefix+"required-unanswered", exceptional,
			"A call that requires "+service+" and has no acceptance is cleared: #69 and rejectedByUser to the caller, #31 to the called user."),
	}
}
