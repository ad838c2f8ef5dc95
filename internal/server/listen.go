package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
)

// listen serves the certificate of the latest reload, so a renewal needs no restart.
func (s *Server) listen(ctx context.Context) (err error) {
	settings := s.Settings()
	if s.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", settings.Listen); err != nil {
		if inner, ok := errors.AsType[*net.OpError](err); ok {
			err = inner.Err
		}
		return fmt.Errorf("cannot listen on %s: %w; stop the program that has the address, or choose another with listen", settings.Listen, err)
	}
	if settings.CertFile != "" {
		s.listener = tls.NewListener(s.listener, &tls.Config{
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return s.loaded.Load().certificate, nil },
		})
	}
	return nil
}

// URL returns where this machine reaches the pages.
func (s *Server) URL() string {
	return s.Settings().URL(s.listener.Addr().String(), "localhost").String()
}

// address returns where the readers of an alert are likeliest to reach them.
func (s *Server) address() *url.URL {
	machine, _ := os.Hostname()
	return s.Settings().URL(s.listener.Addr().String(), cmp.Or(machine, "localhost"))
}
