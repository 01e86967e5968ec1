package model_test

import (
	"encoding/hex"
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

func message(digits string) []byte {
	octets, err := hex.DecodeString(digits)
	if err != nil {
		panic(err)
	}
	return octets
}

// A caller sends "hello" in SETUP, and the network offers the call with "hel".
func ExampleJudge() {
	judge := model.New(model.Config{Profile: profile.Q957})
	sent := codec.Frame{Interface: codec.A, Octets: message("0802000105a104038090a3700281317e060468656c6c6f")}
	offer := codec.Frame{Interface: codec.B, Octets: message("0802000105a104038090a37e040468656c")}
	for _, v := range judge.Send(sent, []codec.Frame{offer}) {
		fmt.Printf("%s: %s (%s)\n", v.Rule.Name, v.Symptom, v.Rule.Clause)
		fmt.Printf("%s has %q of %q\n", v.Message, v.Got[1:], v.Sent[1:])
	}
	// Output:
	// s1-setup-data: data cut short (Q.957 1.5.2.1.1.1)
	// SETUP has "hel" of "hello"
}

// One interface shows data in CONNECT on a call whose SETUP did not request the service.
func ExampleObserver() {
	observer := model.NewObserver(model.Config{Profile: profile.Q957})
	for i, s := range []model.Sighting{
		{From: codec.User, Octets: message("0802000105a104038090a370028131")},
		{From: codec.Network, Octets: message("08028001077e03046869")},
	} {
		s.Mark, s.Untimed = i+1, true
		for _, f := range observer.See(s) {
			fmt.Printf("message %d: the %s breaks %s\n", f.Mark, f.Side, f.Rule.Name)
		}
	}
	// Output: message 2: the network breaks s1-not-requested
}

func ExampleRules() {
	rule := model.Rules(profile.GSM)[0]
	fmt.Printf("%s (%s)\n%s\n", rule.Name, rule.Clause, rule.Statement)
	// Output:
	// s1-setup-data (GSM 04.87 4.1.1)
	// User data in SETUP reaches the called user unchanged in SETUP.
}
