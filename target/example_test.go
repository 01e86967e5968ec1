package target_test

import (
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A pbx makes a target of a stack. The project's own exchange stands in for yours.
type pbx struct{ stack *exchange.Exchange }

func (*pbx) Describe() target.Description { return target.Description{Name: "my PBX"} }

func (p *pbx) Reset(standard *profile.Profile, settings profile.Settings) error {
	p.stack = exchange.New(standard, settings)
	return nil
}

func (p *pbx) Send(f codec.Frame) ([]codec.Frame, error) { return p.stack.Receive(f), nil }

func (p *pbx) Wait(d time.Duration) ([]codec.Frame, error) { return p.stack.Advance(d), nil }

// A logged target wraps another, and prints each message that goes in or comes out.
type logged struct{ target.Target }

func (l logged) Send(in codec.Frame) ([]codec.Frame, error) {
	fmt.Printf("from %s: %x\n", in.Place(), in.Octets)
	out, err := l.Target.Send(in)
	for _, f := range out {
		fmt.Printf("  to %s: %x\n", f.Place(), f.Octets)
	}
	return out, err
}

// Four methods make a stack a target. A wrapper embeds one, and changes only what it must.
func ExampleTarget() {
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\nA SETUP data \"hi\"\n"))
	if err != nil {
		log.Fatal(err)
	}
	result, err := scenario.NewPlayer(logged{&pbx{}}).Play(s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(result.Faults), "faults")
	// Output:
	// from A: 0802000105a104038090a37004813130307e03046869
	//   to A: 08028001021803a98381
	//   to B: 0802008005a104038090a31801a37004813130307e03046869
	// 0 faults
}

// With os.Stdin for its input, this is the whole main function of an adapter, for
// uusfuzz check --target exec:./adapter. Each answer ends with a dot.
func ExampleServe() {
	input := strings.NewReader(`hello 1
reset q957
A 080200010504038090a37e03046869
wait 1000
`)
	if err := target.Serve(&pbx{}, input, os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// name my PBX
	// role network
	// .
	// .
	// A 08028001021803a98381
	// B 0802008005a104038090a31801a37e03046869
	// .
	// .
}
