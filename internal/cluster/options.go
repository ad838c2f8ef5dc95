package cluster

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/mirrorscope/mirrorscope/crawler"
)

// Options say how to reach the NATS server.
type Options struct {
	// URL may name several servers, with commas between, and may hold a login.
	URL string
	// CredsFile holds a user's JWT and seed, or a bare NKey seed.
	CredsFile             string
	Token, User, Password string
	// CAFile vouches for the server, and CertFile and KeyFile for this process.
	CAFile, CertFile, KeyFile string
	// Lease counts only for the process that first sets the fleet up on a
	// server. Zero selects DefaultLease.
	Lease time.Duration
	Log   *slog.Logger
}

// address returns the URL without its secrets.
func (o Options) address() string {
	servers := strings.Split(o.URL, ",")
	for i, server := range servers {
		if at := strings.LastIndexByte(server, '@'); at >= 0 && !strings.Contains(server, "://") {
			server = server[at+1:] // a token
		}
		servers[i] = crawler.Redact(server)
	}
	return strings.Join(servers, ",")
}

// Validate returns an error if the options cannot be right, whatever the server.
func (o Options) Validate() error {
	for server := range strings.SplitSeq(o.URL, ",") {
		scheme, host, found := strings.Cut(strings.TrimSpace(server), "://")
		if found && (host == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, scheme)) || scheme == "" {
			return fmt.Errorf("%q is not the URL of a NATS server; give one such as nats://localhost:4222 or tls://nats.example.org", o.address())
		}
	}
	if (o.CertFile == "") != (o.KeyFile == "") {
		return errors.New("a client certificate for NATS needs both its certificate file and its key file")
	}
	return nil
}

func (o Options) connect(role string, log *slog.Logger) (*nats.Conn, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	options, err := o.access()
	if err != nil {
		return nil, err
	}
	conn, err := nats.Connect(o.URL, append(options,
		nats.Name("mirrorscope "+role), nats.NoEcho(),
		nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(10*time.Second),
		// What is sent while the server is away fails, and is not replayed out of time.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(conn *nats.Conn, err error) {
			if !conn.IsClosed() {
				log.Warn("lost the NATS server; trying again", "error", err)
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("the NATS server is back") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS complains", "error", err) }),
	)...)
	if err != nil {
		return nil, o.explain(err)
	}
	return conn, nil
}

func (o Options) access() (options []nats.Option, err error) {
	if o.CredsFile != "" {
		content, err := os.ReadFile(o.CredsFile)
		if err != nil {
			return nil, fmt.Errorf("cannot read the credentials for NATS: %w; check the path", err)
		}
		login := nats.UserCredentials(o.CredsFile)
		if !strings.Contains(string(content), "JWT-") {
			if login, err = nats.NkeyOptionFromSeed(o.CredsFile); err != nil {
				return nil, fmt.Errorf("%s holds no credentials for NATS; give a .creds file or a user's NKey seed", o.CredsFile)
			}
		}
		options = append(options, login)
	}
	if o.CAFile != "" {
		options = append(options, nats.RootCAs(o.CAFile))
	}
	if o.CertFile != "" {
		options = append(options, nats.ClientCert(o.CertFile, o.KeyFile))
	}
	return append(options, nats.Token(o.Token), nats.UserInfo(o.User, o.Password)), nil
}

func (o Options) explain(err error) error {
	cause, step := strings.TrimPrefix(err.Error(), "nats: "), "check the URL, and start the server with `nats-server -js`"
	switch lower := strings.ToLower(cause); {
	case strings.HasPrefix(lower, "parse "):
		cause, step = "the URL is not valid", "escape special characters in its password" // the error would quote it
	case strings.Contains(lower, "authorization"), strings.Contains(lower, "authentication"):
		step = "check the credentials"
	case strings.Contains(lower, "certificate"), strings.Contains(lower, "tls"), strings.Contains(lower, "secure"), strings.Contains(lower, "rootca"):
		step = "check the server's TLS settings against the CA file and the client certificate"
	}
	return fmt.Errorf("cannot connect to NATS at %s: %s; %s", o.address(), cause, step)
}
