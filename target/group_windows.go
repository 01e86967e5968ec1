package target

import (
	"os/exec"
	"syscall"
)

var (
	kernel32                 = syscall.NewLazyDLL("kernel32.dll")
	createJobObject          = kernel32.NewProc("CreateJobObjectW")
	assignProcessToJobObject = kernel32.NewProc("AssignProcessToJobObject")
	terminateJobObject       = kernel32.NewProc("TerminateJobObject")
)

// A group is a process and its descendants: on Windows, a job object. Where
// the system refuses one the group is 0, and only the process itself is killed.
type group uintptr

func startGroup(cmd *exec.Cmd) (group, error) {
	// Ctrl-C must reach the harness alone, or it would look like a crash.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	job, _, _ := createJobObject.Call(0, 0)
	if job != 0 {
		_ = cmd.Process.WithHandle(func(process uintptr) {
			_, _, _ = assignProcessToJobObject.Call(job, process)
		})
	}
	return group(job), nil
}

// kill may be called only once, because it closes the handle.
func (g group) kill() {
	if g != 0 {
		_, _, _ = terminateJobObject.Call(uintptr(g), 1)
		_ = syscall.CloseHandle(syscall.Handle(g))
	}
}
