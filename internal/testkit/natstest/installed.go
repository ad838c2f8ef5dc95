package natstest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// An Installed server is the machine's nats-server, in a process of its own.
// On Debian that is the oldest release that the fleet works with.
type Installed struct {
	program, settings, folder string
	port                      int
	process                   *exec.Cmd
}

// NewInstalled runs it for the length of a test, with more lines for its configuration.
// Without the program it skips the test, or in CI fails it.
func NewInstalled(t testing.TB, settings string) *Installed {
	t.Helper()
	program, err := exec.LookPath("nats-server")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/nats-server")
	}
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatal("CI needs nats-server")
	} else if err != nil {
		t.Skip("this test needs nats-server")
	}
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := &Installed{program: program, settings: settings, port: free.Addr().(*net.TCPAddr).Port}
	free.Close()
	folder := t.TempDir()
	t.Cleanup(s.Stop) // before its folder goes
	if err := s.Resume(folder); err != nil {
		t.Fatal(err)
	}
	return s
}

// ClientURL returns its address.
func (s *Installed) ClientURL() string { return fmt.Sprintf("nats://127.0.0.1:%d", s.port) }

// Stop ends it as a service manager would.
func (s *Installed) Stop() {
	if s.process != nil {
		_ = s.process.Process.Signal(os.Interrupt) // it may have ended by itself
		_, s.process = s.process.Wait(), nil
	}
}

// Resume is as for a Server.
func (s *Installed) Resume(folder string) error {
	if folder != "" {
		s.folder = folder
	}
	file := filepath.Join(s.folder, "nats.conf")
	if err := os.WriteFile(file, []byte(s.settings), 0o600); err != nil {
		return err
	}
	s.process = exec.CommandContext(context.Background(), s.program, "-c", file, "-js", "-sd", s.folder, "-a", "127.0.0.1", "-p", fmt.Sprint(s.port))
	err := s.process.Start()
	if err != nil {
		s.process = nil
		return err
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		var conn *nats.Conn
		if conn, err = nats.Connect(s.ClientURL()); err == nil {
			conn.Close()
			break
		}
	}
	return err
}

// Messages is as for a Server.
func (s *Installed) Messages() map[string]uint64 {
	counts := map[string]uint64{}
	conn, err := nats.Connect(s.ClientURL())
	if err != nil {
		return counts
	}
	defer conn.Close()
	if js, err := jetstream.New(conn); err == nil {
		for stream := range js.ListStreams(context.Background()).Info() {
			counts[stream.Config.Name] = stream.State.Msgs
		}
	}
	return counts
}
