package profile

import (
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// Services is a set of UUS services.
type Services uint8

// The members of a set of services.
const (
	Implicit  Services = 1 << iota // service 1, requested by user data in SETUP
	Explicit1                      // service 1, requested by an invoke
	Explicit2
	Explicit3

	AllServices = Implicit | Explicit1 | Explicit2 | Explicit3
)

var serviceWords = [...]string{"implicit", "1", "2", "3"}

// Explicit returns the set that holds only the explicitly requested service s,
// or the empty set if s is no service.
func Explicit(s codec.Service) Services {
	if !s.Valid() {
		return 0
	}
	return 1 << s
}

// Has reports whether the set holds the explicitly requested service s.
func (set Services) Has(s codec.Service) bool { return set&Explicit(s) != 0 }

// Words returns the members as the target protocol names them: "implicit",
// "1", "2" and "3".
func (set Services) Words() []string {
	var words []string
	for i, word := range serviceWords {
		if set&(1<<i) != 0 {
			words = append(words, word)
		}
	}
	return words
}

func (set Services) String() string { return strings.Join(set.Words(), " ") }

// ParseServices is the reverse of [Services.Words].
func ParseServices(words []string) (Services, error) {
	var set Services
next:
	for _, word := range words {
		for i, known := range serviceWords {
			if word == known {
				set |= 1 << i
				continue next
			}
		}
		return 0, fmt.Errorf("unknown service %q (known: implicit, 1, 2, 3)", word)
	}
	return set, nil
}
