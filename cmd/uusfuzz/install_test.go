//go:build install && unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

const module = "github.com/uusfuzz/uusfuzz"

// clone returns a clone of the last commit, with a tag.
func clone(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "uusfuzz")
	shell(t, top, `git clone -q . "$TO" && cd "$TO" && git checkout -q -B release && git tag -f v0.99.0 && go mod download`, "TO="+dir)
	return dir
}

func wantText(t *testing.T, output, text string) {
	t.Helper()
	if !strings.Contains(output, text) {
		t.Errorf("no %q in:\n%s", text, output)
	}
}

// use runs the program in bin from a folder that has nothing of the project's.
func use(t *testing.T, bin, version string) {
	t.Helper()
	dir := t.TempDir()
	const trace = "0802000105a104038090a37004813130307e03046869\n"
	if err := os.WriteFile(filepath.Join(dir, "trace.txt"), []byte(trace), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, run := range [][2]string{
		{"uusfuzz --version", "uusfuzz version " + version + " "},
		{"uusfuzz check --runs 200 --html report.html --target 'exec:uusfuzz serve'", "0 findings in 200 sequences"},
		{"uusfuzz audit --json trace.txt", `"user_user":1,`},
		{"uusfuzz import --out seeds trace.txt && find seeds -name '*.uus'", ".uus\n"},
		{"uusfuzz completion bash", "__start_uusfuzz"},
	} {
		wantText(t, shell(t, dir, run[0], onPath(bin)), run[1])
	}
}

func TestInstallFromAClone(t *testing.T) {
	bin, source := t.TempDir(), clone(t)
	shell(t, source, `go install -buildvcs=true -trimpath ./cmd/uusfuzz && rm -rf "$PWD"`, "GOBIN="+bin, "CGO_ENABLED=0")
	use(t, bin, "v0.99.0")
}

// fromGit returns an environment in which the module comes from the repository at dir, and
// every other from what has been downloaded. The real cache must not keep this release.
func fromGit(t *testing.T, dir string) []string {
	t.Helper()
	return []string{
		"GOPRIVATE=" + module, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + dir + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GOPROXY=file://" + strings.TrimSpace(shell(t, dir, "go env GOMODCACHE")) + "/cache/download",
		"GOSUMDB=off", "GOMODCACHE=" + t.TempDir(),
		"GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0", // The builds then share the cache of make dist.

	}
}

func TestInstallFromGit(t *testing.T) {
	bin, env := t.TempDir(), fromGit(t, clone(t))
	shell(t, bin, "go install "+module+"/cmd/uusfuzz@latest", append(env, "GOBIN="+bin)...)
	use(t, bin, "v0.99.0")

	// A separate module can import props, and its go.mod then names no developer's tool.
	dir := t.TempDir()
	const program = `package main

import (
	"fmt"

	"` + module + `/props"
)

func main() { fmt.Println(props.DefaultRuns) }
`
	if err := os.WriteFile(filepath.Join(dir, "main.go"), []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	wantText(t, shell(t, dir, "go mod init example.test/stack && go get "+module+"/props && go run .", env...), "10000\n")
	if mod := shell(t, dir, "cat go.mod; go mod graph | grep ^"+module, env...); regexp.MustCompile("go-fuzz|golangci|x/tools").MatchString(mod) {
		t.Errorf("a user inherits a tool:\n%s", mod)
	}
}

func TestInstallFromAnArchive(t *testing.T) {
	source, here := clone(t), runtime.GOOS+"_"+runtime.GOARCH
	shell(t, source, "make dist")
	dist := filepath.Join(source, "dist")
	if sums := shell(t, dist, "sha256sum -c SHA256SUMS"); strings.Count(sums, ": OK") != 6 {
		t.Errorf("want six archives:\n%s", sums)
	}
	shell(t, dist, "tar xzf *_"+here+".tar.gz")
	bin := filepath.Join(dist, "uusfuzz_v0.99.0_"+here)
	use(t, bin, "v0.99.0")
	info := shell(t, bin, "go version -m uusfuzz")
	wantText(t, info, "CGO_ENABLED=0")
	for _, dep := range regexp.MustCompile(`\tdep\t(\S+)`).FindAllStringSubmatch(info, -1) {
		shell(t, bin, "ls LICENSE licenses/go/LICENSE licenses/"+dep[1]+"/LICEN*")
	}
}

// TestInstallByTheREADME runs the README's lines as they stand, but for those that run tests.
func TestInstallByTheREADME(t *testing.T) {
	source, bin := clone(t), t.TempDir()
	endless := regexp.MustCompile(`^(go test|make (test|nightly|bench|go-fuzz|dist))`)
	for _, line := range readmeLines(t) {
		if !endless.MatchString(line) {
			shell(t, source, line, "GOBIN="+bin, onPath(bin+":"+filepath.Join(source, "bin")))
		}
	}
}
