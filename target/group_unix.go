//go:build unix

package target

import (
	"os/exec"
	"syscall"
)

// A group is a process and its descendants: on Unix, a process group.
type group int

func startGroup(cmd *exec.Cmd) (group, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	return group(cmd.Process.Pid), nil
}

// kill may be called only once, because the number is then free for reuse.
func (g group) kill() {
	_ = syscall.Kill(-int(g), syscall.SIGKILL) // fails when no member is left
}
