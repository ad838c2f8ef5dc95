// Package natstest runs a real NATS server inside a test or benchmark. The
// product must not import it.
package natstest

import (
	"errors"
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// A Server has JetStream and listens on loopback.
type Server struct {
	*server.Server
	options *server.Options
}

// Start runs a server that keeps its streams in folder. If adjust is not nil, it may change the options.
func Start(folder string, adjust func(*server.Options)) (*Server, error) {
	s := &Server{options: &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: folder, NoLog: true, NoSigs: true,
	}}
	if adjust != nil {
		adjust(s.options)
	}
	if err := s.Resume(""); err != nil {
		return nil, err
	}
	s.options.Port = s.Addr().(*net.TCPAddr).Port
	return s, nil
}

// New runs a server for the length of a test.
func New(t testing.TB, adjust func(*server.Options)) *Server {
	t.Helper()
	s, err := Start(t.TempDir(), adjust)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Stop)
	return s
}

// Stop ends the server and its connections.
func (s *Server) Stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

// Resume starts a stopped server at its old address: with its old streams, or
// with those in folder if that is given.
func (s *Server) Resume(folder string) (err error) {
	if folder != "" {
		s.options.StoreDir = folder
	}
	if s.Server, err = server.NewServer(s.options.Clone()); err != nil {
		return err
	}
	if s.Start(); !s.ReadyForConnections(time.Minute) {
		return errors.New("the NATS server did not start")
	}
	return nil
}

// Messages returns how many messages each stream holds, by the stream's name.
func (s *Server) Messages() map[string]uint64 {
	counts := map[string]uint64{}
	if info, err := s.Jsz(&server.JSzOptions{Accounts: true, Streams: true}); err == nil {
		for _, account := range info.AccountDetails {
			for _, stream := range account.Streams {
				counts[stream.Name] = stream.State.Msgs
			}
		}
	}
	return counts
}
