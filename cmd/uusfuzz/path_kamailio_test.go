package main

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/lab/kamailio"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
)

const (
	removeHeader = `remove_hf("User-to-User");`
	cutHeaders   = `subst('/^(User-to-User: "?[0-9a-f]{66})[0-9a-f]+/\1/ig');`
	// rewriteHeader needs a statement before it that sets $var(value).
	rewriteHeader = removeHeader + `append_hf("User-to-User: $var(value)\r\n");`
	hasOneHeader  = `if ($hdrc(User-to-User) == 1) `
	loadTable     = "loadmodule \"htable.so\"\nmodparam(\"htable\", \"htable\", \"t=>size=4\")"
)

func everywhere(rule string) kamailio.Routing { return kamailio.Routing{Request: rule, Reply: rule} }

func TestKamailioPassesWithEachLegalHabit(t *testing.T) {
	t.Parallel()
	start, wait := sideBySide(t)
	defer wait()
	for name, routing := range map[string]kamailio.Routing{
		"plain":      {},
		"upper case": everywhere(hasOneHeader + `{ $var(value) = $(hdr(User-to-User){s.toupper}); ` + rewriteHeader + `}`),
		"quotes":     everywhere(`subst('/^(User-to-User: )([0-9a-f]+)/\1"\2"/ig');`),
		"parameters": everywhere(hasOneHeader + `{ $var(value) = $hdr(User-to-User) + ";x-hop=1"; ` + rewriteHeader + `}`),
		"compact":    everywhere(`subst('/^Call-ID:/i:/'); subst('/^From:/f:/'); subst('/^Contact:/m:/'); subst('/^Content-Type:/c:/');`),
		"loses some": {
			Modules: loadTable + "\nmodparam(\"htable\", \"htable\", \"n=>size=4;initval=0\")",
			Request: `if ($shtinc(n=>requests) mod 17 == 0) exit;`, Reply: `if ($shtinc(n=>replies) mod 17 == 0) drop;`,
		},
		"hides the topology": {Modules: `loadmodule "topoh.so"` + "\n" + `modparam("topoh", "mask_callid", 1)`},
		"discards long data": everywhere(`if (search("^User-to-User: \"?[0-9a-fA-F]{260}")) ` + removeHeader),
	} {
		start(name, func(t *testing.T) {
			// Hiding the topology replaces the Contact of a 302, and so does lose its data.
			r := checkPath(t, throughKamailio(t, routing, ""), "--transfer", "--redirect="+strconv.FormatBool(name != "hides the topology"))
			r.wantClean(t)
			if isDiscarded := name == "discards long data"; isDiscarded != (r.Path.Longest == 128) || isDiscarded != (len(r.Notes) > 0) {
				t.Errorf("the longest data has %d octets, with the notes %v", r.Path.Longest, r.Notes)
			}
		})
	}
}

func TestEachFaultPlantedInKamailioIsOneFinding(t *testing.T) {
	t.Parallel()
	start, wait := sideBySide(t)
	defer wait()
	for name, c := range map[string]struct {
		routing kamailio.Routing
		want    string
	}{
		"cut":      {everywhere(cutHeaders), `cut at 32 octets | A SETUP data "a"*33`},
		"from 180": {kamailio.Routing{Reply: `if ($rs == "180") ` + removeHeader}, `in the 180 | A SETUP data "a"; B ALERTING data "a"`},
		"from BYE": {kamailio.Routing{Request: `if (is_method("BYE")) ` + removeHeader}, `A SETUP data "a"; B CONNECT; A DISCONNECT data "a"`},
		"left over": {kamailio.Routing{Modules: loadTable, Request: `if (is_method("INVITE")) {
			if (is_present_hf("User-to-User")) $sht(t=>last) = $hdr(User-to-User);
			else if ($sht(t=>last) != $null) append_hf("User-to-User: $sht(t=>last)\r\n");
		}`}, `critical | data of another call | in the INVITE | A call 1 SETUP data "aa"; A call 2 SETUP`},
		"from REFER": {kamailio.Routing{Request: `subst('/^(Refer-To: [^?]*)[?][^>]*/\1/');`}, `B FACILITY refer, data "a"`},
		"from 302":   {kamailio.Routing{Reply: `subst('/^(Contact: [^?]*)[?][^>]*/\1/');`}, `A SETUP; B RELEASE COMPLETE refer, data "a"`},
	} {
		start(name, func(t *testing.T) {
			path := throughKamailio(t, c.routing, "")
			r := checkPath(t, path, "--transfer", "--redirect")
			r.wantFindings(t, c.want)
			uusfuzz(t, "", slices.Concat([]string{"replay", r.Findings[0].File}, path)...).want(t, exitFindings, r.Findings[0].Symptom)
		})
	}
}

func TestAReproOfAPathHoldsItsRealMessages(t *testing.T) {
	t.Parallel()
	r := checkPath(t, throughKamailio(t, everywhere(cutHeaders), ";transport=tcp"))
	r.wantFindings(t, "cut at 32 octets")
	if r.Path.Longest != 32 || r.Path.NextLost != 33 {
		t.Errorf("the longest data has %d octets, and the next %d", r.Path.Longest, r.Path.NextLost)
	}
	uusfuzz(t, "", "audit", r.Findings[0].Pcap).want(t, exitFindings, "cut", "127.0.0.2")
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "" {
		t.Skip("tshark is not installed")
	}
	out, err := exec.CommandContext(t.Context(), "tshark", "-n", "-r", r.Findings[0].Pcap, "-Y", `sip.Method == "INVITE"`, "-T", "fields", "-e", "sip.uui").Output()
	if want := regexp.MustCompile(`^04(61){33};.*\n04(61){32};.*\n$`); err != nil || !want.Match(out) {
		t.Errorf("tshark: %v\n%s", err, out)
	}
}

func TestAByeThatGoesRoundTheProxyIsNotClaimed(t *testing.T) {
	t.Parallel()
	for _, parameters := range []string{"", ";transport=tcp"} {
		routing := kamailio.Routing{Request: `if (!has_totag()) { $du = "sip:NEXT;transport=" + $pr; t_relay(); exit; }`, Next: freeAddress(t)}
		routing.Request = strings.Replace(routing.Request, "NEXT", routing.Next.String(), 1)
		r := checkPath(t, pathArgs("sip:"+kamailio.Start(t, routing).Address.String()+parameters, "sip:"+routing.Next.String()+parameters))
		if r.wantClean(t, carry.CallersBye, carry.CalledsBye); !strings.Contains(r.Path.Messages[carry.CalledsBye].WhyUnchecked, "record-route") {
			t.Errorf("%+v", r.Path.Messages[carry.CalledsBye])
		}
	}
}

// The proxy challenges every request, and finds the called end by its registration.
const (
	loadRegistrar = `loadmodule "auth.so"
loadmodule "usrloc.so"
loadmodule "registrar.so"`
	challengeAndLookUp = `if (is_method("REGISTER")) {
			if (!pv_www_authenticate("test", "word-of-$fU", "0")) { www_challenge("test", "1"); exit; }
			save("location");
			exit;
		}
		if (!has_totag() || $fU == "100") {
			if (!pv_proxy_authenticate("test", "word-of-$fU", "0")) { proxy_challenge("test", "1"); exit; }
		}
		` + cutHeaders + `
		if (!has_totag()) {
			if (!registered("location", "$fu") || !lookup("location")) { sl_send_reply("404", "Not Registered"); exit; }
			record_route();
			t_relay();
			exit;
		}`
)

func TestBothEndsRegisterAndNoSecretIsKept(t *testing.T) {
	path, dir := throughKamailio(t, kamailio.Routing{Modules: loadRegistrar, Request: challengeAndLookUp}, ""), t.TempDir()
	put(t, filepath.Join(dir, "password"), "word-of-4711\r\n")
	path = append(path, "--dial-user", "100", "--answer-user", "4711", "--answer-password-file", filepath.Join(dir, "password"), "--register", "dial,answer")
	t.Setenv("UUSFUZZ_DIAL_PASSWORD", "word-of-100")
	out := filepath.Join(dir, "out")
	o := uusfuzz(t, "", slices.Concat([]string{"check", "--runs", "20", "--out", out, "--html", filepath.Join(dir, "r.html"), "--junit", filepath.Join(dir, "r.xml")}, path)...)
	o.want(t, exitFindings, "1 finding", "cut at 32 octets", "--register dial,answer")
	wantFile(t, filepath.Join(dir, "r.html"), "What the path carried", "32 octets after the discriminator")
	files, _ := filepath.Glob(filepath.Join(out, "*"))
	written := []byte(o.stdout + o.stderr)
	for _, file := range append(files, filepath.Join(dir, "r.html"), filepath.Join(dir, "r.xml")) {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		written = append(written, text...)
	}
	if secret := regexp.MustCompile(`word-of|response=(&#34;|")?[0-9a-f]{8}`).Find(written); secret != nil || !bytes.Contains(written, []byte(`response="removed"`)) {
		t.Errorf("the output holds %q, or no authorization at all", secret)
	}

	t.Setenv("UUSFUZZ_DIAL_PASSWORD", "wrong")
	uusfuzz(t, "", append([]string{"check"}, path...)...).want(t, exitError, "cannot register 100", "password is wrong")
	uusfuzz(t, "", append([]string{"check"}, path[:len(path)-2]...)...).want(t, exitError, "407", "password is wrong")
	uusfuzz(t, "", append([]string{"check"}, path[:8]...)...).want(t, exitError, "407", "--dial-user")
}

// certificate returns a file with a self-signed one for our loopback addresses, and its key.
func certificate(t *testing.T) string {
	t.Helper()
	key, keyErr := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	own := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 2}, {127, 0, 0, 3}}}
	signed, signErr := x509.CreateCertificate(rand.Reader, own, own, key.Public(), key)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if keyErr != nil || signErr != nil || err != nil {
		t.Fatal(keyErr, signErr, err)
	}
	file := filepath.Join(t.TempDir(), "own.pem")
	put(t, file, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}))+string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	return file
}

func TestKamailioOverTLS(t *testing.T) {
	t.Parallel()
	if found, _ := filepath.Glob("/usr/lib/*/kamailio/modules/tls.so"); found == nil && os.Getenv("CI") == "" {
		t.Skip("kamailio-tls-modules is not installed")
	}
	own, answer, secure := certificate(t), freeAddress(t), kamailio.FreePort(t, kamailio.Host)
	kamailio.Start(t, kamailio.Routing{
		Next: answer,
		Settings: fmt.Sprintf(`enable_tls=yes
listen=tls:%s
loadmodule "tls.so"
modparam("tls", "tls_method", "TLSv1.2+")
modparam("tls", "certificate", %[2]q)
modparam("tls", "private_key", %[2]q)`, secure, own),
	})
	path := append(pathArgs("sips:"+secure.String(), "sips:"+answer.String()), "--tls-cert", own)
	uusfuzz(t, "", append([]string{"check"}, path...)...).want(t, exitError, "cannot reach", "certificate")
	r := checkPath(t, path, "--tls-ca", own)
	r.wantClean(t)
}
