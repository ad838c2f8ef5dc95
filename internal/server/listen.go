package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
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
	scheme, address := "http://", s.listener.Addr().String()
	if s.Settings().CertFile != "" {
		scheme = "https://"
	}
	if host, port, _ := net.SplitHostPort(address); net.ParseIP(host).IsUnspecified() {
		address = net.JoinHostPort("localhost", port)
	}
	return scheme + address + "/"
}
