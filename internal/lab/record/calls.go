//go:build libpri

package main

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

const caller, called = codec.A, codec.B

func (o *office) call(text string)  { o.ask(caller, codec.AskCall, 0, text) }
func (o *office) alert(text string) { o.ask(called, codec.AskAlert, 0, text) }
func (o *office) answer()           { o.ask(called, codec.AskAnswer, 0, "") } // libpri puts no data in CONNECT.

func (o *office) hangUp(at codec.Interface, cause codec.CauseValue, text string) {
	o.ask(at, codec.AskClear, cause, text)
}

var calls = []struct {
	title string
	play  func(*office)
}{
	{"No user data, and the caller clears", func(o *office) {
		o.call("")
		o.alert("")
		o.answer()
		o.hangUp(caller, codec.CauseNormalClearing, "")
	}},
	{"User data wherever libpri sends it", func(o *office) {
		o.call("order 4711")
		o.alert("one moment")
		o.answer()
		o.hangUp(caller, codec.CauseNormalClearing, "thank you!")
	}},
	{"Digits, answered at once, and the called user clears", func(o *office) {
		o.call("4711")
		o.answer()
		o.hangUp(called, codec.CauseNormalClearing, "thank you!")
	}},
	{"The most data that libpri sends, and the called user is busy", func(o *office) {
		o.call(strings.Repeat("order 4711 ", 4))
		o.hangUp(called, codec.CauseUserBusy, "call later")
	}},
	{"The caller gives up while it rings", func(o *office) {
		o.call("order 4711")
		o.alert("")
		o.hangUp(caller, codec.CauseNormalClearing, "never mind")
	}},
	{"The called user refuses the channel, with RELEASE", func(o *office) {
		const channelUnacceptable = 6
		o.call("order 4711")
		o.hangUp(called, channelUnacceptable, "call later")
	}},
	{"The called user refuses with RELEASE COMPLETE", func(o *office) {
		o.call("order 4711")
		o.hangUp(called, codec.CauseInvalidCallReference, "call later")
	}},
	{"Nobody responds, so the network repeats SETUP", func(o *office) {
		o.deaf[called][codec.User] = true
		o.call("order 4711")
	}},
	{"The called user falls silent, so the network repeats its clearing", func(o *office) {
		o.call("order 4711")
		o.answer()
		o.deaf[called][codec.User] = true
		o.hangUp(caller, codec.CauseNormalClearing, "thank you!")
	}},
	{"The network does not respond, so the caller repeats SETUP", func(o *office) {
		o.deaf[caller][codec.Network] = true
		o.call("order 4711")
	}},
}
