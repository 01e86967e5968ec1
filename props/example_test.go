package props_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A trimming network stands for yours. It trims spaces off the end of user data, down to one octet.
type trimming struct{ target.Target }

func (n trimming) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if m.Decode(f.Octets) == nil {
		for i, e := range m.Elements {
			if e.ID == codec.IEUserUser && len(e.Contents) > 2 && e.Len() <= profile.Q957.MaxUserUser {
				m.Elements[i].Contents = e.Contents[:2+len(bytes.TrimRight(e.Contents[2:], " "))]
				f.Octets, _ = m.AppendBinary(nil) // What was decoded can be encoded.
			}
		}
	}
	return n.Target.Send(f)
}

func ExampleCheck() {
	report, err := props.Check(context.Background(), trimming{builtin.New()}, props.Options{Seed: 1, Runs: 1000})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range report.Findings {
		fmt.Printf("%s (%s): %s\n%s", f.Rule.Name, f.Rule.Clause, f.Symptom, f.Scenario)
	}
	// Output:
	// s1-setup-data (Q.957 1.5.2.1.1.1): data cut short
	// uusfuzz scenario 1
	// profile q957
	//
	// A SETUP data "a "
}

func ExampleSuite() {
	report, err := props.Suite(context.Background(), builtin.New(), props.Options{Profile: profile.GSM})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("findings:", len(report.Findings))
	fmt.Println("data in SETUP was tested:", report.Exercised["s1-setup-data"] > 0)
	// Output:
	// findings: 0
	// data in SETUP was tested: true
}

func ExampleShrink() {
	call, err := scenario.Parse(strings.NewReader(`uusfuzz scenario 1
		A SETUP data "account=4711", request 3 preferred
		B ALERTING
		wait 2s
		B CONNECT data "agent=Kim   ", accept 3
		A DISCONNECT`))
	if err != nil {
		log.Fatal(err)
	}
	findings, err := props.Shrink(context.Background(), trimming{builtin.New()}, call)
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range findings {
		fmt.Printf("%s: %s\n%s", f.Rule.Name, f.Symptom, f.Scenario)
	}
	// Output:
	// s1-connect-data: data cut short
	// uusfuzz scenario 1
	// profile q957
	//
	// A SETUP data "a"
	// B CONNECT data "a "
}

func ExampleGenerate() {
	network := builtin.New()
	player, choices := scenario.NewPlayer(network), rand.New(rand.NewPCG(1, 2))
	faults := 0
	for range 100 {
		result, err := player.Play(props.Generate(choices, profile.Q957, network.Describe()))
		if err != nil {
			log.Fatal(err)
		}
		// A test would also check its own properties of the network here.
		faults += len(result.Faults)
	}
	fmt.Println("faults:", faults)
	fmt.Println("service 3 was tested:", player.Exercised()["s3-transfer"] > 0)
	// Output:
	// faults: 0
	// service 3 was tested: true
}
