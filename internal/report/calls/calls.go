// Package calls packs the calls of an audit for the script of its page. What many calls
// share, such as the course of their messages, is held once.
package calls

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

// A Grade is how a call fared. It is a class in the page's style.
type Grade string

// The grades.
const (
	Faulty    Grade = "fail"
	Unchecked Grade = "warn"
	Intact    Grade = "pass"
	// Plain is for a call without data, and one whose fault is accepted or allowed.
	Plain Grade = "plain"
)

// A Call is a row of the table, and its ladder. Its strings must be printable.
type Call struct {
	Serial                int
	Time, Calling, Called string
	// Aliases are the other numbers that its legs have.
	Aliases  []string
	Grade    Grade
	Result   string
	Parties  []string
	Messages []Message
}

// A Message is a rung of a call's ladder.
type Message struct {
	From, To   int
	Name, File string
	Frame      int
	// After is the time since the call began, if IsTimed.
	After          time.Duration
	IsTimed, IsBad bool
	Data           []Data
}

// Data is a piece of user data in hex, and in a few words.
type Data struct{ Hex, Words string }

// A Table is some calls. The zero value has none.
type Table struct {
	rows []row
	// shared has the JSON of what rows refer to by its index.
	shared [][]byte
	index  map[string]int
}

type row struct {
	serial int
	json   []byte
}

// Add adds a call, and keeps no part of c. page.js reads the row.
func (t *Table) Add(c *Call) {
	var data []Data
	var course, places []byte
	last := Message{}
	for _, m := range c.Messages {
		course = appendNumbers(append(course, ",["...), m.From, m.To, t.share(quote(m.Name)), t.share(quote(m.File)), flag(m.IsBad), flag(m.IsTimed))
		for _, d := range m.Data {
			if !slices.Contains(data, d) {
				data = append(data, d)
			}
			course = appendNumbers(course, slices.Index(data, d))
		}
		course = append(course, ']')
		places = appendNumbers(places, m.Frame-last.Frame, int(m.After.Milliseconds()-last.After.Milliseconds()))
		last = m
	}
	pieces := []string{}
	for _, d := range data {
		pieces = append(pieces, d.Hex, d.Words)
	}
	shared := appendNumbers(nil, c.Serial, t.share(quote([]string{string(c.Grade), c.Result})), t.share(quote(c.Parties)),
		t.share(list(bytes.TrimPrefix(course, []byte(",")))))
	words := quote(append([]string{c.Time, c.Calling, c.Called}, c.Aliases...))
	t.rows = append(t.rows, row{c.Serial, list(shared, words, quote(pieces), list(places))})
}

func (t *Table) share(json []byte) int {
	i, ok := t.index[string(json)]
	if !ok {
		if t.index == nil {
			t.index = map[string]int{}
		}
		i, t.shared = len(t.shared), append(t.shared, json)
		t.index[string(json)] = i
	}
	return i
}

// Data returns the calls in the order in which they began.
func (t *Table) Data() report.CallData {
	slices.SortStableFunc(t.rows, func(x, y row) int { return cmp.Compare(x.serial, y.serial) })
	rows := make([][]byte, len(t.rows))
	for i, r := range t.rows {
		rows[i] = r.json
	}
	return report.CallData(list(list(t.shared...), list(rows...)))
}

// quote also escapes <, > and &, so that no text can end the element that holds it.
func quote[T string | []string](value T) []byte {
	text, _ := json.Marshal(value) // Strings always can be.
	return text
}

func list(items ...[]byte) []byte {
	return slices.Concat([]byte("["), bytes.Join(items, []byte(",")), []byte("]"))
}

// appendNumbers adds to a list, which may be empty or just opened.
func appendNumbers(list []byte, numbers ...int) []byte {
	for _, n := range numbers {
		if len(list) > 0 && list[len(list)-1] != '[' {
			list = append(list, ',')
		}
		list = strconv.AppendInt(list, int64(n), 10)
	}
	return list
}

func flag(is bool) int {
	if is {
		return 1
	}
	return 0
}
