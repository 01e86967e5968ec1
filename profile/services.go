package profile

import (
	"fmt"
	"slices"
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

var serviceWords = []string{"implicit", "1", "2", "3"}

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
func (set Services) Words() []string { return members(set, serviceWords) }

// members returns the word for each bit of a set that has one.
func members[T ~uint8](set T, words []string) (list []string) {
	for i, word := range words {
		if set&(1<<i) != 0 && word != "" {
			list = append(list, word)
		}
	}
	return list
}

func (set Services) String() string { return strings.Join(set.Words(), " ") }

// ParseServices is the reverse of [Services.Words].
func ParseServices(words []string) (Services, error) {
	var set Services
	for _, word := range words {
		i := slices.Index(serviceWords, word)
		if i < 0 {
			return 0, fmt.Errorf("unknown service %q (known: implicit, 1, 2, 3)", word)
		}
		set |= 1 << i
	}
	return set, nil
}
