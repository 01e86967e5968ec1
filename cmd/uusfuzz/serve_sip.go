package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/internal/live/bridge"
	"github.com/uusfuzz/uusfuzz/profile"
)

// sipFlags are those of serve --sip.
type sipFlags struct {
	asked    bool
	answer   string
	settings profile.Settings
}

func (f *sipFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.asked, "sip", false, "pass SIP calls through the exchange, on loopback: from --listen, by default 5060, to --answer")
	flags.StringVar(&f.answer, "answer", "sip:127.0.0.1:5070", "with --sip, the `address` to which each call goes on")
	flags.Var(setFlag{&f.settings}, "set", "with --sip, a setting of the exchange, such as data-limit=32; may be repeated")
}

func (s *serve) bridge(cmd *cobra.Command) error {
	foreign := []string{"role", "realtime", "latency", "max-connections"}
	if i := slices.IndexFunc(foreign, cmd.Flags().Changed); i >= 0 {
		return fmt.Errorf("--%s does not go with --sip", foreign[i])
	}
	at := cmp.Or(s.address, "5060")
	if !strings.Contains(strings.TrimPrefix(at, ":"), ":") {
		at = "127.0.0.1:" + strings.TrimPrefix(at, ":")
	}
	if !strings.HasPrefix(at, "sip") {
		at = "sip:" + at
	}
	config := bridge.Config{Settings: s.sip.settings, MaxCalls: s.maxCalls, Timeout: defaultTimeout}
	var listenErr, answerErr error
	config.Address, listenErr = agent.ParseAddress(at)
	config.Next, answerErr = agent.ParseAddress(s.sip.answer)
	if err := cmp.Or(listenErr, answerErr); err != nil {
		return errors.Join(errors.New("--listen takes [HOST:]PORT, and --answer a SIP address"), err)
	}
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	b, err := bridge.Listen(config)
	if err != nil {
		return err
	}
	defer b.Close()
	if err := write(cmd, fmt.Sprintf("Listening on %s, and passing each call on to %s\n", b.Address(), config.Next)); err != nil {
		return err
	}
	<-ctx.Done()
	return nil
}
