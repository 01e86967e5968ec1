package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/uusfuzz/uusfuzz/internal/live"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

const (
	// defaultAtOnce is as many calls as a primary rate has channels.
	defaultAtOnce = 30
	maxRate       = 1000
)

// pathFlags name equipment that is reached by SIP calls.
type pathFlags struct {
	// own are the flags that need --dial.
	own                                    *pflag.FlagSet
	dial, answer, from, registrar          string
	called, calling, domain                string
	rate                                   float64
	register                               []string
	caller, callee                         account
	authority, certificate, certificateKey string
}

func (f *pathFlags) addTo(cmd *cobra.Command) {
	f.caller.end, f.callee.end = "dial", "answer"
	f.own = pflag.NewFlagSet("", pflag.ContinueOnError)
	f.own.StringVar(&f.dial, "dial", "", "place real SIP calls through the equipment at this `address`: sip:HOST:PORT, 'sip:HOST:PORT;transport=tcp' or sips:HOST:PORT")
	f.own.StringVar(&f.answer, "answer", "", "the `address` of this machine at which the calls come back")
	f.own.StringVar(&f.called, "called", "", "the `number` to dial, which the equipment routes to --answer")
	f.own.StringVar(&f.calling, "calling", "", "the calling `number` (default: --dial-user, or else a made-up one for each call)")
	f.own.StringVar(&f.from, "from", "", "the `address` from which calls are placed (default: a free port on the host of --answer)")
	f.own.StringVar(&f.domain, "domain", "", "the `host` in the URIs of numbers and users (default: that of --dial)")
	f.own.Float64Var(&f.rate, "rate", 1, "the most `calls` to place in a second")
	for _, a := range []*account{&f.caller, &f.callee} {
		f.own.StringVar(&a.user, a.end+"-user", "", fmt.Sprintf("the `user` of the end of --%s, whose password is in $%s", a.end, a.variable()))
		f.own.StringVar(&a.passwordFile, a.end+"-password-file", "", "a `file` with that password, in place of the variable")
	}
	f.own.StringSliceVar(&f.register, "register", nil, "the `ends` that register their users: dial, answer or dial,answer")
	f.own.StringVar(&f.registrar, "registrar", "", "the `address` at which the end of --answer registers (default: that of --dial)")
	f.own.StringVar(&f.authority, "tls-ca", "", "a PEM `file` of the authorities to trust, in place of the system's")
	f.own.StringVar(&f.certificate, "tls-cert", "", "a PEM `file` with our certificate, to take TLS connections or to be known by")
	f.own.StringVar(&f.certificateKey, "tls-key", "", "the PEM `file` with its key (default: that of --tls-cert)")
	cmd.Flags().AddFlagSet(f.own)
}

// asked reports whether the command is to place calls. others are further flags that need --dial.
func (f *pathFlags) asked(cmd *cobra.Command, others ...string) (bool, error) {
	given := cmd.Flags().Changed
	if given("dial") {
		foreign := []string{"target", "realtime", "settle", "tolerance", "set", "profile", "burst", "replenishment"}
		if i := slices.IndexFunc(foreign, given); i >= 0 {
			return true, fmt.Errorf("--%s does not go with --dial", foreign[i])
		}
		return true, nil
	}
	f.own.VisitAll(func(flag *pflag.Flag) { others = append(others, flag.Name) })
	if i := slices.IndexFunc(others, given); i >= 0 {
		return false, fmt.Errorf("--%s needs --dial, with the address of the equipment", others[i])
	}
	return false, nil
}

var (
	userForm = regexp.MustCompile(`^[\w+*#.~!-]{1,64}$`)
	hostForm = regexp.MustCompile(`^[\w.-]{0,253}$`)
)

// config returns all but the bounds of the run.
func (f *pathFlags) config(timeout time.Duration) (c live.Config, err error) {
	c = live.Config{Called: f.called, Calling: cmp.Or(f.calling, f.caller.name()), Rate: f.rate, Timeout: timeout, AtOnce: 1}
	switch {
	case f.called == "" || f.answer == "":
		return c, errors.New("--dial needs --called, with the number to dial, and --answer, with the address at which that comes back")
	case !userForm.MatchString(c.Called) || c.Calling != "" && !userForm.MatchString(c.Calling):
		return c, errors.New("--called and --calling must each be a number or a user's name, with no spaces or host")
	case !hostForm.MatchString(f.domain):
		return c, errors.New("--domain must be the name of a host")
	case math.IsNaN(f.rate) || f.rate < 1.0/maxRate || f.rate > maxRate:
		return c, fmt.Errorf("--rate must be from %g to %d", 1.0/maxRate, maxRate)
	}
	registrar, err := f.addresses(&c)
	if err != nil {
		return c, err
	}
	if c.Caller.TLS, err = f.tls(); err != nil {
		return c, err
	}
	c.Callee.TLS, c.Caller.Domain, c.Callee.Domain = c.Caller.TLS, f.domain, f.domain
	for _, end := range f.register {
		switch {
		case end == f.caller.end && f.caller.user != "":
			c.Caller.Registrar = &c.Dial
		case end == f.callee.end && registrar.Transport != c.Callee.Address.Transport:
			return c, fmt.Errorf("the end of --answer uses %s, so it needs a --registrar that does too", c.Callee.Address.Transport)
		case end == f.callee.end && f.callee.user != "":
			c.Callee.Registrar = &registrar
		default:
			return c, errors.New("--register takes dial, which needs --dial-user, and answer, which needs --answer-user")
		}
	}
	if c.Callee.Address.Transport == agent.TLS && f.certificate == "" && c.Callee.Registrar == nil {
		return c, errors.New("to be called over TLS, --answer needs --tls-cert or --register answer")
	}
	return c, errors.Join(f.caller.fill(&c.Caller.Config), f.callee.fill(&c.Callee.Config))
}

// addresses fills in those of c, and returns the registrar's.
func (f *pathFlags) addresses(c *live.Config) (registrar agent.Address, err error) {
	parse := func(flag, text string, usual agent.Address) agent.Address {
		a, parseErr := agent.ParseAddress(text)
		if text == "" && flag != "dial" {
			return usual
		} else if parseErr != nil && err == nil {
			err = fmt.Errorf("--%s: %w", flag, parseErr)
		}
		return a
	}
	c.Dial, c.Callee.Address = parse("dial", f.dial, agent.Address{}), parse("answer", f.answer, agent.Address{})
	c.Caller.Address = parse("from", f.from, agent.Address{Host: c.Callee.Address.Host})
	c.Caller.Address.Transport, registrar = c.Dial.Transport, parse("registrar", f.registrar, c.Dial)
	switch {
	case err != nil:
	case c.Dial.Port == 0:
		err = errors.New("--dial needs a port other than 0")
	case c.Dial == c.Callee.Address:
		err = errors.New("--dial and --answer are the same, so no equipment would be tested")
	}
	return registrar, err
}

// args returns the flags that were given. No password is among them.
func (f *pathFlags) args() (args []string) {
	if f.own == nil {
		return nil
	}
	f.own.VisitAll(func(flag *pflag.Flag) {
		if value := flag.Value.String(); flag.Changed && flag.Name == "register" {
			args = append(args, "--register", strings.Join(f.register, ","))
		} else if flag.Changed {
			args = append(args, "--"+flag.Name, value)
		}
	})
	return args
}
