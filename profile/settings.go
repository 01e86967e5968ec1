package profile

import (
	"fmt"
	"strconv"
	"strings"
)

// A Key names one setting.
type Key string

// The keys of [Settings].
const (
	KeyUnsubscribed  Key = "unsubscribed"
	KeyUnavailable   Key = "unavailable"
	KeyBurst         Key = "burst"
	KeyReplenishment Key = "replenishment"
)

// Keys returns every key.
func Keys() []Key { return []Key{KeyUnsubscribed, KeyUnavailable, KeyBurst, KeyReplenishment} }

// Settings is how a network is set up. In the zero value every service is
// subscribed and available, and flow control is the profile's.
type Settings struct {
	// Unsubscribed holds the services that neither user has subscribed to, and
	// Unavailable those that the network cannot support at present. Explicit1
	// stands for service 1 however it is requested.
	Unsubscribed, Unavailable Services
	// Burst and Replenishment replace the profile's X and Y when not zero.
	Burst, Replenishment int
}

// Flow returns the flow control of p under these settings.
func (s Settings) Flow(p *Profile) Flow {
	flow := p.Flow
	if s.Burst > 0 {
		flow.Burst = s.Burst
	}
	if s.Replenishment > 0 {
		flow.Replenishment = s.Replenishment
	}
	return flow
}

// Get returns the text of one setting, or "" when it has its default.
func (s Settings) Get(key Key) string {
	switch key {
	case KeyUnsubscribed:
		return strings.Join(s.Unsubscribed.Words(), ",")
	case KeyUnavailable:
		return strings.Join(s.Unavailable.Words(), ",")
	case KeyBurst:
		return formatCount(s.Burst)
	case KeyReplenishment:
		return formatCount(s.Replenishment)
	}
	return ""
}

// Set changes one setting from its text. The empty text restores the default.
// An error changes nothing.
func (s *Settings) Set(key Key, value string) (err error) {
	next := *s
	switch key {
	case KeyUnsubscribed:
		next.Unsubscribed, err = parseServiceList(value)
	case KeyUnavailable:
		next.Unavailable, err = parseServiceList(value)
	case KeyBurst:
		next.Burst, err = parseCount(value)
	case KeyReplenishment:
		next.Replenishment, err = parseCount(value)
	default:
		return fmt.Errorf("unknown setting %q (known: %s)", key, Keys())
	}
	if err != nil {
		return fmt.Errorf("setting %s: %w", key, err)
	}
	*s = next
	return nil
}

// Words returns KEY=VALUE for each setting that does not have its default.
func (s Settings) Words() []string {
	var words []string
	for _, key := range Keys() {
		if value := s.Get(key); value != "" {
			words = append(words, string(key)+"="+value)
		}
	}
	return words
}

// SetWords applies words of the form KEY=VALUE.
func (s *Settings) SetWords(words []string) error {
	for _, word := range words {
		key, value, ok := strings.Cut(word, "=")
		if !ok {
			return fmt.Errorf("setting %q is not KEY=VALUE", word)
		}
		if err := s.Set(Key(key), value); err != nil {
			return err
		}
	}
	return nil
}

func parseServiceList(value string) (Services, error) {
	if value == "" {
		return 0, nil
	}
	set, err := ParseServices(strings.Split(value, ","))
	if err != nil || set&Implicit != 0 {
		return 0, fmt.Errorf("%q is not a list of the services 1, 2 and 3, such as 1,3", value)
	}
	return set, nil
}

// maxCount keeps a burst short enough to send.
const maxCount = 1000

func parseCount(value string) (int, error) {
	if value == "" {
		return 0, nil
	}
	n, err := strconv.Atoi(value)
	if err != nil || n < 1 || n > maxCount {
		return 0, fmt.Errorf("%q is not a number from 1 to %d", value, maxCount)
	}
	return n, nil
}

func formatCount(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}
