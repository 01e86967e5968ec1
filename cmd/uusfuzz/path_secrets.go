package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

// An account is what one end of a path answers a challenge with. No flag takes the password
// itself, which would show in the list of processes and in a replay line.
type account struct{ end, user, passwordFile string }

func (a *account) variable() string { return "UUSFUZZ_" + strings.ToUpper(a.end) + "_PASSWORD" }

// name is the user without any domain.
func (a *account) name() string {
	name, _, _ := strings.Cut(a.user, "@")
	return name
}

func (a *account) fill(c *agent.Config) error {
	switch {
	case a.user == "" && a.passwordFile != "":
		return fmt.Errorf("--%[1]s-password-file needs --%[1]s-user", a.end)
	case a.user == "":
		return nil
	case !userForm.MatchString(a.name()) || !hostForm.MatchString(strings.TrimPrefix(a.user[len(a.name()):], "@")):
		return fmt.Errorf("--%s-user must be a number or a name, with no spaces or password", a.end)
	}
	password, isSet := os.LookupEnv(a.variable())
	if a.passwordFile != "" {
		text, err := os.ReadFile(a.passwordFile)
		if err != nil {
			return fmt.Errorf("cannot read the password: %w", err)
		}
		password = strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n")
	} else if !isSet {
		return fmt.Errorf("--%[1]s-user needs its password in $%[2]s, or --%[1]s-password-file", a.end, a.variable())
	}
	c.User, c.Password = a.user, password
	return nil
}

// tls returns a configuration that verifies every server.
func (f *pathFlags) tls() (*tls.Config, error) {
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if f.authority != "" {
		pem, err := os.ReadFile(f.authority)
		if err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
		if c.RootCAs = x509.NewCertPool(); !c.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--tls-ca: %s holds no certificate in PEM", f.authority)
		}
	}
	if f.certificate != "" {
		own, err := tls.LoadX509KeyPair(f.certificate, cmp.Or(f.certificateKey, f.certificate))
		if err != nil {
			return nil, fmt.Errorf("--tls-cert: %w", err)
		}
		c.Certificates = []tls.Certificate{own}
	} else if f.certificateKey != "" {
		return nil, errors.New("--tls-key needs --tls-cert")
	}
	return c, nil
}
