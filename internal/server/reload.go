package server

import (
	"context"
	"crypto/tls"
	"fmt"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
)

// loaded is a configuration in force. It is replaced whole.
type loaded struct {
	config      *config.Config
	certificate *tls.Certificate
	at          time.Time
	// failure is why the last reload left it in force.
	failure string
}

// Reload reads the configuration again. After an error the old one stays in force.
func (s *Server) Reload(ctx context.Context) error {
	answer := make(chan error, 1)
	select {
	case s.reloads <- answer:
		return <-answer
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *Server) serveReloads(ctx context.Context) {
	for {
		select {
		case answer := <-s.reloads:
			answer <- s.reload(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (s *Server) reload(ctx context.Context) error {
	old := *s.loaded.Load()
	c, err := s.opts.Load()
	if err == nil {
		err = checkReloadable(old.config, c)
	}
	if err == nil {
		err = s.apply(ctx, c)
	}
	if err != nil {
		old.failure = err.Error()
		s.loaded.Store(&old)
		s.opts.Log.Error("reload failed; the old configuration stays in force", "error", err)
		return err
	}
	s.outbox.Apply(ctx, c.Webhooks)
	s.opts.Log.Info("configuration reloaded", "watches", len(c.Watches))
	return nil
}

// checkReloadable refuses what only a restart can change. Applying the rest
// could, for one, drop the token while the old, public address is still served.
func checkReloadable(old, c *config.Config) error {
	var key string
	switch {
	case old.Server.Listen != c.Server.Listen:
		key = "listen"
	case old.Store != c.Store:
		key = "store"
	case old.NATS != c.NATS:
		key = "nats"
	case (old.Server.CertFile == "") != (c.Server.CertFile == ""):
		key = "tls"
	default:
		return nil
	}
	return fmt.Errorf("%s: a reload cannot change %s; restart the daemon, or change it back", c.Path, key)
}

func (s *Server) apply(ctx context.Context, c *config.Config) error {
	next := &loaded{config: c, at: time.Now().UTC()}
	if c.Server.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(c.Server.CertFile, c.Server.KeyFile)
		if err != nil {
			return fmt.Errorf("cannot load the certificate: %w; check tls in %s", err, c.Path)
		}
		next.certificate = &certificate
	}
	if err := s.scheduler.Apply(ctx, c); err != nil {
		return err
	}
	s.loaded.Store(next)
	for _, warning := range c.Warnings {
		s.opts.Log.Warn(warning.Message, "file", c.Path, "line", warning.Line)
	}
	return nil
}
