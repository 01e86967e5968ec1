package released

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```.*?^```")
	link      = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)`)
	// GitHub leaves these out of a heading's anchor.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	manualPath  = regexp.MustCompile(`\bdocs/[\w/.#-]*\w`)
	manualPage  = regexp.MustCompile(`^(README|docs/.*)\.md$`)
	sourceFile  = regexp.MustCompile(`\.(go|mk|yml|txt|html|py|sh)$|^Makefile$|^\.ci/`)
	// These folders hold what a build or a run has written.
	generated = []string{".git", "bin", "dist", "nightly"}
)

func prose(page []byte) string { return codeBlock.ReplaceAllString(string(page), "") }

// resolves reports whether the tree has the file, and the file any #anchor that follows its name.
func resolves(tree fs.FS, target string) bool {
	name, anchor, hasAnchor := strings.Cut(target, "#")
	if !hasAnchor {
		_, err := fs.Stat(tree, name)
		return err == nil
	}
	page, err := fs.ReadFile(tree, name)
	return err == nil && slices.ContainsFunc(heading.FindAllStringSubmatch(prose(page), -1), func(h []string) bool {
		return anchor == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
	})
}

// linksOf returns the relative links of a page, as paths from the top of the tree.
func linksOf(name string, page []byte) (targets []string) {
	for _, match := range link.FindAllStringSubmatch(prose(page), -1) {
		switch target := match[1]; {
		case strings.HasPrefix(target, "#"):
			targets = append(targets, name+target)
		case !strings.Contains(target, "://"):
			targets = append(targets, path.Join(path.Dir(name), target))
		}
	}
	return targets
}

func deadReferences(t *testing.T, tree fs.FS) (dead []string) {
	t.Helper()
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(generated, name):
			return fs.SkipDir
		case !manualPage.MatchString(name) && !sourceFile.MatchString(name):
			return nil
		}
		text, err := fs.ReadFile(tree, name)
		targets := manualPath.FindAllString(string(text), -1)
		if manualPage.MatchString(name) {
			targets = linksOf(name, text)
		}
		for _, target := range targets {
			if !resolves(tree, target) {
				dead = append(dead, fmt.Sprint(name, " -> ", target))
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return dead
}

func TestEveryReferenceToOrFromTheManualResolves(t *testing.T) {
	for _, reference := range deadReferences(t, os.DirFS(top)) {
		t.Error("no such file or heading:", reference)
	}
}

func TestDeadReferencesAreFound(t *testing.T) {
	const dir = "docs" + "/" // In two parts, or the test above would look for these pages.
	dead := deadReferences(t, fstest.MapFS{
		"README.md":  {Data: []byte("# Top\n[a](" + dir + "a.md#t1-and-t) [b](#top) [c](#end) [d](https://example.com/d)")},
		dir + "a.md": {Data: []byte("## `T1`, and T\n[a](../README.md) [b](b.md) [c](#code)\n```\n# code\n[d](d.md)\n```")},
		"x/x.go":     {Data: []byte("// See " + dir + "a.md. Or " + dir + "x.md.")},
	})
	want := []string{"README.md -> README.md#end", dir + "a.md -> " + dir + "b.md", dir + "a.md -> " + dir + "a.md#code", "x/x.go -> " + dir + "x.md"}
	if !slices.Equal(dead, want) {
		t.Errorf("got %q, want %q", dead, want)
	}
}
