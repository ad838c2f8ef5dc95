package cluster

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
)

func tempFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func connect(t *testing.T, opts Options) error {
	c, err := NewCoordinator(t.Context(), opts)
	if err == nil {
		c.Close()
	} else if strings.Contains(err.Error(), "s3cret") {
		t.Errorf("the error shows a secret: %v", err)
	}
	return err
}

func TestLogins(t *testing.T) {
	t.Parallel()
	user, _ := nkeys.CreateUser()
	public, _ := user.PublicKey()
	seed, _ := user.Seed()
	for name, c := range map[string]struct {
		adjust func(*server.Options)
		login  Options
		inURL  string
	}{
		"token":    {func(o *server.Options) { o.Authorization = "s3cret" }, Options{Token: "s3cret"}, "s3cret"},
		"password": {func(o *server.Options) { o.Username, o.Password = "me", "s3cret" }, Options{User: "me", Password: "s3cret"}, "me:s3cret"},
		"nkey":     {func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: public}} }, Options{CredsFile: tempFile(t, seed)}, ""},
	} {
		c.login.URL = natstest.New(t, c.adjust).ClientURL()
		with := func(login string) Options { return Options{URL: strings.Replace(c.login.URL, "//", "//"+login+"@", 1)} }
		if err := connect(t, c.login); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if err := connect(t, with(c.inURL)); err != nil && c.inURL != "" {
			t.Errorf("%s in the URL: %v", name, err)
		}
		wantError(t, connect(t, with("me:s3cret-not")), "check the credentials")
	}
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	der, certErr := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	keyDER, keyErr := x509.MarshalPKCS8PrivateKey(key)
	if err := errors.Join(certErr, keyErr); err != nil {
		t.Fatal(err)
	}
	certPEM, pool := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), x509.NewCertPool()
	pool.AppendCertsFromPEM(certPEM)
	url := natstest.New(t, func(o *server.Options) {
		o.TLSVerify, o.TLSTimeout, o.TLSConfig = true, patience.Seconds(), &tls.Config{
			Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}, ClientCAs: pool, ClientAuth: tls.RequireAndVerifyClientCert,
		}
	}).ClientURL()
	certFile, keyFile := tempFile(t, certPEM), tempFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}))
	if err := connect(t, Options{URL: url, CAFile: certFile, CertFile: certFile, KeyFile: keyFile}); err != nil {
		t.Error(err)
	}
	wantError(t, connect(t, Options{URL: url, CAFile: certFile}), "cannot connect")
	wantError(t, connect(t, Options{URL: url, CertFile: certFile, KeyFile: keyFile}), "TLS settings")
}

func TestBadSettings(t *testing.T) {
	t.Parallel()
	plain := natstest.New(t, func(o *server.Options) { o.JetStream = false })
	url := plain.ClientURL()
	for want, opts := range map[string]Options{
		"has no JetStream":            {URL: url},
		"is not the URL":              {URL: strings.Replace(url, "nats://", "http://me:s3cret@", 1)},
		"escape special":              {URL: strings.Replace(url, "//", "//me:s3cret%@", 1)},
		"needs both":                  {URL: url, CertFile: "x"},
		"cannot read the credentials": {URL: url, CredsFile: filepath.Join(t.TempDir(), "missing")},
		"holds no credentials":        {URL: url, CredsFile: tempFile(t, []byte("s3cret"))},
	} {
		wantError(t, connect(t, opts), want)
	}
	plain.Stop()
	wantError(t, connect(t, Options{URL: url}), "nats-server -js")
}
