package uustest

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Whatever this package links, each user's test must fetch and build.
func TestAUsersTestLinksOnlyWhatItNeeds(t *testing.T) {
	const module = "github.com/uusfuzz/uusfuzz/"
	needless := []string{
		"crypto/rand", "encoding/json", "encoding/xml", "html", "text/template", "compress", "net/http",
		module + "exchange", module + "terminal", module + "target/builtin", module + "fuzz", module + "corpus/importer",
		module + "internal/audit", module + "internal/trace", module + "internal/selfcheck", module + "internal/lab",
	}
	// Of other modules, only these are needed: a scenario may have been saved as UTF-16, and
	// CheckLimiter runs on gopter, which itself imports no other.
	modules := []string{"", strings.TrimSuffix(module, "/"), "golang.org/x/text", "github.com/leanovate/gopter"}

	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{.ImportPath}} {{with .Module}}{{.Path}}{{end}}", ".").Output()
	if err != nil || !strings.Contains(string(out), module+"props ") {
		t.Fatalf("%v in:\n%s", err, out)
	}
	for line := range strings.Lines(string(out)) {
		path, from, _ := strings.Cut(strings.TrimSpace(line), " ")
		isNeedless := slices.ContainsFunc(needless, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") })
		if isNeedless || !slices.Contains(modules, from) {
			t.Errorf("a user's test links %s", path)
		}
	}
}
