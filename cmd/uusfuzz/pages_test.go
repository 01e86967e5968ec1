package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// reportingCommands have --html and --junit.
var reportingCommands = [][]string{{"audit", sampleTrace}, {"check", "--runs", "20", "--no-suite"}, {"suite", "--profile", "phs-cs"}}

func TestAReportNeverReplacesAnotherKindOfFile(t *testing.T) {
	dir := t.TempDir()
	html, junit := filepath.Join(dir, "report.html"), filepath.Join(dir, "junit.xml")
	uusfuzz(t, "", "audit", "--html", html, "--junit", junit, sampleTrace).want(t, exitFindings)
	foreign := []string{
		"\xd4\xc3\xb2\xa1\x02\x00\x04\x00",
		"#!/usr/bin/env python3\n",
		"\n",
		"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<title>Notes on uusfuzz check</title>",
		"<?xml version=\"1.0\"?>\n<testsuites name=\"pytest\"/>",
	}
	for flag, otherReport := range map[string]string{"--html": junit, "--junit": html} {
		for _, contents := range append(foreign, contentsOf(t, otherReport)) {
			path := filepath.Join(dir, "precious")
			if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
				t.Fatal(err)
			}
			for _, command := range reportingCommands {
				o := uusfuzz(t, "", append(command, flag, path)...)
				o.want(t, exitError, "will not replace "+path)
				if o.stdout != "" || contentsOf(t, path) != contents {
					t.Errorf("%s %s began its work on %.20q:\n%s", command[0], flag, contents, o.stdout)
				}
			}
		}
	}
}

func TestAReportReplacesAnEmptyFileOrAnEarlierReport(t *testing.T) {
	for _, flag := range []string{"--html", "--junit"} {
		path := filepath.Join(t.TempDir(), "report")
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		for _, command := range append(reportingCommands, reportingCommands[0]) {
			if o := uusfuzz(t, "", append(command, flag, path)...); o.status == exitError {
				t.Fatalf("%s %s: %s", command[0], flag, o.stderr)
			}
			if !strings.Contains(contentsOf(t, path), "uusfuzz "+command[0]) {
				t.Errorf("%s %s left the earlier file", command[0], flag)
			}
		}
	}
}

func TestAReportIsRefusedWhereItCannotGo(t *testing.T) {
	trace, dir := contentsOf(t, sampleTrace), t.TempDir()
	t.Chdir(dir)
	uusfuzz(t, trace, "audit", "--html", "kept", "-").want(t, exitFindings)
	if err := errors.Join(os.Chmod("kept", 0o444), os.Symlink("nothing", "link")); err != nil {
		t.Fatal(err)
	}
	for want, args := range map[string][]string{
		"read-only":         {"--html", "kept"},
		"a link to no file": {"--html", "link"},
		"a folder":          {"--html", "new/"},
		"/dev/stdout":       {"--html", "-"},
		"also uses":         {"--html", "twice", "--junit", filepath.Join(dir, "twice")},
	} {
		uusfuzz(t, "", append([]string{"check"}, args...)...).want(t, exitError, want)
	}
}

func TestAReportToStandardOutputAddsToItsFile(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err == nil {
		_, err = log.WriteString("earlier\n")
	}
	if err != nil {
		t.Fatal(err)
	}
	stdout := os.Stdout
	os.Stdout = log
	o := uusfuzz(t, "", "audit", "--junit", log.Name(), sampleTrace)
	os.Stdout = stdout
	if o.want(t, exitFindings); log.Close() != nil || !strings.HasPrefix(contentsOf(t, log.Name()), "earlier\n<?xml") {
		t.Errorf("the log holds %.40q", contentsOf(t, log.Name()))
	}
}

func TestAFlagIsNotTakenForAValue(t *testing.T) {
	trace := contentsOf(t, sampleTrace)
	t.Chdir(t.TempDir())
	for _, args := range [][]string{
		{"audit", "--html", "--json", "-"},
		{"audit", "--junit", "--", "-"},
		{"check", "--out", "-j"},
		{"check", "--known", "k", "--accept", "--runs=5"},
		{"import", "--out", "--keep-originals", "-"},
	} {
		uusfuzz(t, trace, args...).want(t, exitError, "looks like a flag")
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("it wrote %v", left)
	}
	uusfuzz(t, trace, "audit", "--html=--json", "-").want(t, exitFindings)
	if !strings.HasPrefix(contentsOf(t, "--json"), "<!DOCTYPE html>") {
		t.Error("a value after = was not taken as it is")
	}
}

func contentsOf(t *testing.T, path string) string {
	t.Helper()
	contents, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}
