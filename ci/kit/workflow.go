package kit

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const workflowPath = ".github/workflows/uusfuzz-nightly.yml"

// addWorkflow adds the workflow, set to run the adapter of any kit that dir holds.
func (f files) addWorkflow(dir string) error {
	if err := f.add(folders, "github/uusfuzz-nightly.yml", workflowPath); err != nil {
		return err
	}
	for _, a := range []adapter{cAdapter, pythonAdapter} {
		if _, err := os.Stat(filepath.Join(dir, a.source)); err == nil {
			set := strings.NewReplacer(`BUILD: ""`, fmt.Sprintf("BUILD: %q", a.build), `TARGET: ""`, fmt.Sprintf("TARGET: %q", a.target))
			f[workflowPath] = []byte(set.Replace(string(f[workflowPath])))
			break
		}
	}
	return nil
}
