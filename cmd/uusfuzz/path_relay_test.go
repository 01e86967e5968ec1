package main

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/lab/relay"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
)

// onData changes the data of each message that starts so, where that changes anything.
func onData(start string, change func([]byte) []byte) relay.Rule {
	return func(m *relay.Message, _ func(relay.Message)) {
		if data := m.Data(); data != nil && m.Is(start) {
			if changed := change(slices.Clone(data)); !bytes.Equal(changed, data) {
				m.SetData(changed)
			}
		}
	}
}

func all(rules ...relay.Rule) relay.Rule {
	return func(m *relay.Message, send func(relay.Message)) {
		for _, rule := range rules {
			rule(m, send)
		}
	}
}

func drop([]byte) []byte { return nil }

func cutAt(n int) func([]byte) []byte {
	return func(data []byte) []byte { return data[:min(len(data), 1+n)] }
}

func cutAtZero(data []byte) []byte {
	if at := bytes.IndexByte(data[1:], 0); at >= 0 {
		return data[:1+at]
	}
	return data
}

// onNewCall runs for each INVITE, and gives a repeat of one what the first got.
func onNewCall(change func(data []byte) []byte) relay.Rule {
	given := map[string][]byte{}
	return func(m *relay.Message, _ func(relay.Message)) {
		if !m.Is("INVITE") {
			return
		}
		data, seen := given[m.Header("Call-ID")]
		if !seen {
			data = change(m.Data())
			given[m.Header("Call-ID")] = data
		}
		if !bytes.Equal(data, m.Data()) {
			m.SetData(data)
		}
	}
}

func leftOver() relay.Rule {
	var last []byte
	return onNewCall(func(data []byte) []byte {
		if data != nil {
			last = data
		}
		return last
	})
}

// leftOverOnEvery gives the last data to one in n of the calls that have none.
func leftOverOnEvery(n int) relay.Rule {
	var last []byte
	bare := 0
	return onNewCall(func(data []byte) []byte {
		if data != nil {
			last = data
		} else if bare++; bare%n == 0 {
			return last
		}
		return data
	})
}

// leftOverInAnswer keeps its data from one play to the next, as no other message replaces it.
func leftOverInAnswer() relay.Rule {
	var last []byte
	return func(m *relay.Message, _ func(relay.Message)) {
		if !m.Is("SIP/2.0 200") || !strings.HasSuffix(m.Header("CSeq"), "INVITE") {
			return
		}
		if m.Data() != nil {
			last = m.Data()
		} else {
			m.SetData(last)
		}
	}
}

func refuseOver(n int, status string) relay.Rule {
	return func(m *relay.Message, _ func(relay.Message)) {
		if m.Is("INVITE") && len(m.Data()) > 1+n {
			m.TurnBack(status)
		}
	}
}

func refuseEvery(n int) relay.Rule {
	order := map[string]int{}
	return func(m *relay.Message, _ func(relay.Message)) {
		if id := m.Header("Call-ID"); m.Is("INVITE") {
			if order[id] = cmp.Or(order[id], len(order)+1); order[id]%n == 0 {
				m.TurnBack("500 Server Internal Error")
			}
		}
	}
}

func dropEvery(n int) relay.Rule {
	calls := 0
	return onNewCall(func(data []byte) []byte {
		if calls++; calls%n == 0 {
			return nil
		}
		return data
	})
}

func loseEvery(n int) relay.Rule {
	count := 0
	return func(m *relay.Message, _ func(relay.Message)) {
		if count++; count%n == 0 {
			m.Copies = 0
		}
	}
}

// hideMarks spells each mark in other letters on the far side.
func hideMarks() relay.Rule {
	marks := map[string]string{}
	hidden := regexp.MustCompile(`m[k-t]{8}`)
	return func(m *relay.Message, _ func(relay.Message)) {
		if mark := m.Header("X-Uusfuzz-Call"); mark != "" {
			marks[mark] = "m" + strings.Map(func(r rune) rune { return r - '0' + 'k' }, mark)
		}
		m.Text = hidden.ReplaceAllStringFunc(m.Text, func(word string) string {
			return strings.Map(func(r rune) rune { return r - 'k' + '0' }, word[1:])
		})
		lines := strings.SplitAfter(m.Text, "\n")
		for i := range lines {
			// The digits of a mark may turn up in the hex of user data.
			if m.Forward && !strings.Contains(strings.ToLower(lines[i]), "user-to-user") {
				for mark, word := range marks {
					lines[i] = strings.ReplaceAll(lines[i], mark, word)
				}
			}
		}
		m.Text = strings.Join(lines, "")
	}
}

// fewChannels refuses a call while n are up.
func fewChannels(n int) relay.Rule {
	up, seen := map[string]bool{}, map[string]bool{}
	return func(m *relay.Message, _ func(relay.Message)) {
		switch id := m.Header("Call-ID"); {
		case m.Is("INVITE") && !seen[id] && len(up) >= n:
			m.TurnBack("503 Service Unavailable")
		case m.Is("INVITE") && !seen[id]:
			up[id], seen[id] = true, true
		case m.Is("BYE"), m.Is("SIP/2.0 4"), m.Is("SIP/2.0 6"):
			delete(up, id)
		}
	}
}

func slow(d time.Duration) relay.Rule {
	return func(m *relay.Message, _ func(relay.Message)) { m.Delay += d }
}

func ringsItself(m *relay.Message, send func(relay.Message)) {
	if m.Is("INVITE") {
		own := *m
		own.TurnBack("180 Ringing")
		own.Delay += time.Millisecond
		send(own)
	}
}

// progressesLate sends a 183 of its own behind the far end's 180, and in the end loses that.
func progressesLate() relay.Rule {
	rings := 0
	return func(m *relay.Message, send func(relay.Message)) {
		if m.Is("SIP/2.0 180") {
			if rings++; rings <= 40 {
				send(*m)
			}
			m.SetData(nil)
			m.Text = strings.Replace(m.Text, "180 Ringing", "183 Session Progress", 1)
		}
	}
}

// answersItself sends a 200 that crosses the far end's, but for the first call.
func answersItself() relay.Rule {
	calls := 0
	return func(m *relay.Message, _ func(relay.Message)) {
		if m.Is("SIP/2.0 200") && strings.HasSuffix(m.Header("CSeq"), "INVITE") {
			m.SetData(nil)
		} else if m.Is("SIP/2.0 100") {
			if calls++; calls == 1 {
				m.Text = strings.Replace(m.Text, "100 Trying", "200 OK\r\nContact: <sip:box@127.0.0.1>", 1)
			}
		}
	}
}

func lose(start string) relay.Rule {
	return func(m *relay.Message, _ func(relay.Message)) {
		if m.Is(start) {
			m.Copies = 0
		}
	}
}

func TestLegalRelaysPass(t *testing.T) {
	t.Parallel()
	start, wait := sideBySide(t)
	defer wait()
	for name, c := range map[string]struct {
		rule   relay.Rule
		except []carry.Way
	}{
		"loses packets":                {rule: loseEvery(23)},
		"repeats packets":              {rule: func(m *relay.Message, _ func(relay.Message)) { m.Copies = 2 }},
		"is slow":                      {rule: slow(150 * time.Millisecond)},
		"has two lines":                {rule: all(fewChannels(2), slow(5*time.Millisecond))},
		"has one line":                 {rule: fewChannels(1)},
		"hides each mark":              {rule: hideMarks()},
		"rings by itself":              {rule: ringsItself},
		"sends a late 183":             {rule: progressesLate()},
		"never rings":                  {rule: lose("SIP/2.0 1"), except: []carry.Way{carry.Ringing}},
		"rings, and drops our ringing": {rule: all(lose("SIP/2.0 180"), ringsItself), except: []carry.Way{carry.Ringing}},
		"lets the answer overtake": {rule: func(m *relay.Message, _ func(relay.Message)) {
			if m.Is("SIP/2.0 180") && len(m.Data())%2 == 0 {
				m.Delay = 400 * time.Millisecond
			}
		}},
		"refuses what it need not carry": {rule: refuseOver(128, "513 Message Too Large")},
		"refuses every second call":      {rule: refuseEvery(2)},
		"knows no draft's purpose": {rule: func(m *relay.Message, _ func(relay.Message)) {
			if strings.Contains(m.Text, "isdn-interwork") {
				m.SetData(nil)
			}
		}},
		"answers by itself": {rule: answersItself(), except: []carry.Way{carry.Answer}},
		"sends 183": {rule: func(m *relay.Message, _ func(relay.Message)) {
			m.Text = strings.Replace(m.Text, "180 Ringing", "183 Session Progress", 1)
		}},
		"sends long datagrams": {rule: func(m *relay.Message, _ func(relay.Message)) {
			m.Text = strings.Replace(m.Text, "\r\nCSeq", "\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK"+strings.Repeat("x", 2000)+"\r\nCSeq", 1)
		}},
		"adds data of its own": {rule: onNewCall(func(data []byte) []byte {
			if data == nil {
				return []byte("\x04own")
			}
			return data
		})},
	} {
		start(name, func(t *testing.T) {
			r := checkPath(t, throughRelay(t, c.rule))
			if r.wantClean(t, c.except...); r.Path.OneAtATime != (name == "hides each mark") {
				t.Errorf("one at a time: %v", r.Path.OneAtATime)
			}
		})
	}
}

func TestEachFaultOfARelayIsOneFinding(t *testing.T) {
	t.Parallel()
	start, wait := sideBySide(t)
	defer wait()
	const (
		cut  = `major | data cut short | cut at 32 octets | A SETUP data "a"*33`
		leak = `critical | data of another call | in the INVITE | A call 1 SETUP data "aa"; A call 2 SETUP`
	)
	var previous, buffer []byte
	for name, c := range map[string]struct {
		rule relay.Rule
		want []string
	}{
		"cuts, and loses packets":    {all(onData("", cutAt(32)), loseEvery(41)), []string{cut}},
		"cuts, and hides each mark":  {all(onData("", cutAt(32)), hideMarks()), []string{cut}},
		"cuts what may be discarded": {onData("", cutAt(128)), []string{"data cut short"}},
		"cuts, also at a zero":       {all(onData("", cutAt(32)), onData("", cutAtZero)), []string{cut, "a zero octet | A SETUP data 00"}},
		"drops all":                  {onData("", drop), []string{`any data is dropped, in the INVITE | A SETUP data "a"`}},
		"drops from responses":       {onData("SIP", drop), []string{"in the 180"}},
		"drops from a refusal":       {onData("SIP/2.0 486", drop), []string{"in the refusal"}},
		"drops from 180 and BYE":     {all(onData("SIP/2.0 180", drop), onData("BYE", drop)), []string{"in the 180", "in the caller's BYE"}},
		"drops from the far BYE": {func(m *relay.Message, _ func(relay.Message)) {
			if m.Is("BYE") && !m.Forward {
				m.SetData(nil)
			}
		}, []string{"in the called end's BYE"}},
		"rings, and drops from 180": {all(onData("SIP/2.0 180", drop), ringsItself), []string{"in the 180"}},
		"drops a quoted header": {func(m *relay.Message, _ func(relay.Message)) {
			if strings.Contains(strings.ToLower(m.Text), `user-to-user: "`) {
				m.SetData(nil)
			}
		}, []string{`A SETUP data "a", header quoted`}},
		"loses the discriminator": {onData("", func(d []byte) []byte { return d[1:] }), []string{"the discriminator is lost"}},
		"forces IA5":              {onData("", func(d []byte) []byte { return append([]byte{4}, d[1:]...) }), []string{"the discriminator is 0x01"}},
		"encodes twice":           {onData("", func(d []byte) []byte { return hex.AppendEncode(nil, d) }), []string{"data altered"}},
		"clears the high bit": {onData("", func(d []byte) []byte {
			for i := range d {
				d[i] &= 0x7f
			}
			return d
		}), []string{"0x80"}},
		"drops on every fifth call":   {dropEvery(5), []string{`A SETUP data "a"; end`}},
		"refuses long data":           {refuseOver(40, "400 Bad Request"), []string{`call refused for its data | with 41 octets of data, and not with fewer | A SETUP data "a"*41`}},
		"refuses long data with 500":  {refuseOver(40, "500 Server Internal Error"), []string{`call refused for its data | with 41 octets`}},
		"keeps data for some calls":   {leftOverOnEvery(3), []string{"critical | data of another call | on 4 of 12"}},
		"keeps the data of an answer": {leftOverInAnswer(), []string{`A call 1 SETUP data "a"; B call 1 CONNECT data "aa"; A call 2 SETUP; B call 2 CONNECT`}},
		"drops on every second call":  {dropEvery(2), []string{"like calls in a row"}},
		"cuts, and drops on some":     {all(dropEvery(5), onData("", cutAt(32))), []string{"like calls in a row", cut}},
		"keeps data, and is slow":     {all(leftOver(), slow(20*time.Millisecond)), []string{leak}},
		"keeps data, on one line":     {all(fewChannels(1), leftOver()), []string{"critical"}},
		"is one call behind": {onNewCall(func(data []byte) []byte {
			data, previous = previous, data
			return data
		}), []string{leak}},
		"keeps the tail of longer data": {onNewCall(func(data []byte) []byte {
			if data == nil {
				return nil
			}
			buffer = slices.Concat(data, buffer[min(len(data), len(buffer)):])
			return buffer
		}), []string{"critical"}},
	} {
		start(name, func(t *testing.T) {
			r := checkPath(t, throughRelay(t, c.rule), "--runs", "80")
			r.wantFindings(t, c.want...)
		})
	}
}
