// Command dist builds a release archive for each platform, and their checksums. It is
// run by make dist, at the top of the tree.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const program = "./cmd/uusfuzz"

func main() {
	log.SetFlags(0)
	version, out := flag.String("version", "devel", "the version"), flag.String("out", "dist", "the folder to write to")
	flag.Parse()
	if err := release(*version, *out, flag.Args()); err != nil {
		log.Fatal("dist: ", err)
	}
}

func release(version, out string, platforms []string) error {
	if version == "" || strings.ContainsAny(version, `/\ '"`) {
		return fmt.Errorf("the version %q cannot be part of a file name", version)
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, name := range platforms {
		system, arch, ok := strings.Cut(name, "/")
		if !ok {
			return fmt.Errorf("the platform is %q: expected OS/ARCH, such as linux/amd64", name)
		}
		file, archive, err := platform{system, arch}.archive(version)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, file), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), file)
		fmt.Println(filepath.Join(out, file))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o644)
}

type platform struct{ system, arch string }

// goCommand runs the go command for the platform, and returns its output.
func (p platform) goCommand(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+p.system, "GOARCH="+p.arch), os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

func (p platform) archive(version string) (name string, contents []byte, err error) {
	stage, err := os.MkdirTemp("", "uusfuzz-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage) //nolint:errcheck // The system clears up what is left.
	name = fmt.Sprintf("uusfuzz_%s_%s_%s", version, p.system, p.arch)
	if err := p.fill(filepath.Join(stage, name), version); err != nil {
		return "", nil, err
	}
	var b bytes.Buffer
	if p.system == "windows" {
		w := zip.NewWriter(&b)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", b.Bytes(), err
	}
	z := gzip.NewWriter(&b)
	w := tar.NewWriter(z)
	err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), z.Close())
	return name + ".tar.gz", b.Bytes(), err
}

// fill writes into dir all that the platform's archive holds.
func (p platform) fill(dir, version string) error {
	// With a folder for -o, the go command adds .exe where it is needed.
	if _, err := p.goCommand("build", "-trimpath", "-ldflags", "-s -w -X main.release="+version, "-o", dir+"/", program); err != nil {
		return err
	}
	for _, name := range []string{"docs", "examples"} {
		if err := os.CopyFS(filepath.Join(dir, name), os.DirFS(name)); err != nil {
			return err
		}
	}
	return errors.Join(copyFile(dir, "LICENSE"), copyFile(dir, "README.md"), p.copyLicences(filepath.Join(dir, "licenses")))
}

// copyLicences copies the licence and notices of Go and of each module that is linked in.
func (p platform) copyLicences(dir string) error {
	modules, err := p.goCommand("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	if err != nil {
		return err
	}
	root, err := p.goCommand("env", "GOROOT")
	if err != nil {
		return err
	}
	for line := range strings.Lines("go " + root + "\n" + modules) {
		module, source, _ := strings.Cut(strings.TrimSpace(line), " ")
		if err := copyNotices(filepath.Join(dir, module), source); err != nil {
			return fmt.Errorf("%s: %w", module, err)
		}
	}
	return nil
}

func copyNotices(dir, source string) error {
	entries, err := os.ReadDir(source)
	if err != nil {
		return err
	}
	licensed := false
	for _, e := range entries {
		switch stem, _, _ := strings.Cut(strings.ToUpper(e.Name()), "."); stem {
		case "LICENSE", "LICENCE", "COPYING":
			licensed = true
		case "NOTICE", "PATENTS":
		default:
			continue
		}
		if err := copyFile(dir, filepath.Join(source, e.Name())); err != nil {
			return err
		}
	}
	if !licensed {
		return fmt.Errorf("no licence in %s", source)
	}
	return nil
}

func copyFile(dir, path string) error {
	contents, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(dir, 0o755), os.WriteFile(filepath.Join(dir, filepath.Base(path)), contents, 0o644))
}
