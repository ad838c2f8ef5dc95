package crawler

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"io"
	"log"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestFaultyTLS(t *testing.T) {
	t.Parallel()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	issue := func(name string, days int, by *x509.Certificate) *x509.Certificate {
		c := &x509.Certificate{
			SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
			NotBefore: time.Now().AddDate(0, 0, -9), NotAfter: time.Now().AddDate(0, 0, days), IsCA: name != "leaf", BasicConstraintsValid: true,
		}
		if by == nil {
			by = c
		}
		der, err := x509.CreateCertificate(rand.Reader, c, by, &key.PublicKey, key)
		must(t, err)
		c, err = x509.ParseCertificate(der)
		must(t, err)
		return c
	}
	root := issue("root", 9, nil)
	ca := filepath.Join(files{"ca.pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Raw}))}.write(t), "ca.pem")
	for cause, c := range map[string]struct {
		leaf   *x509.Certificate
		config *tls.Config
	}{
		"":                    {issue("leaf", 9, root), &tls.Config{}},
		"expired on":          {issue("leaf", -1, root), &tls.Config{}},
		"chain is incomplete": {issue("leaf", 9, issue("middle", 9, root)), &tls.Config{}},
		"TLS version":         {issue("leaf", 9, root), &tls.Config{MinVersion: tls.VersionTLS10, MaxVersion: tls.VersionTLS10}},
		"cipher":              {issue("leaf", 9, root), &tls.Config{MaxVersion: tls.VersionTLS12, CipherSuites: []uint16{tls.TLS_RSA_WITH_AES_128_GCM_SHA256}}},
	} {
		var gotLogin atomic.Bool
		srv := httptest.NewUnstartedServer(files{"": html("front", "a"), "a": html("a")}.behind(func(_ http.ResponseWriter, r *http.Request) string {
			if r.Header.Get("Authorization")+r.Header.Get("Cookie") != "" {
				gotLogin.Store(true)
			}
			return ""
		}))
		srv.Config.ErrorLog, srv.TLS = log.New(io.Discard, "", 0), c.config
		srv.TLS.Certificates = []tls.Certificate{{Certificate: [][]byte{c.leaf.Raw}, PrivateKey: key}}
		srv.StartTLS()
		opts := Options{CAFile: ca, Username: "ann", Cookies: []string{"a=b"}}
		if cause != "" {
			fails(t, srv.URL, opts, cause, "--insecure")
		}
		opts.Insecure = true
		s := crawl(t, srv.URL, opts)
		srv.Close()
		equal(t, cause, paths(s), "index.html a")
		equal(t, cause+": a login is sent only over sound TLS", gotLogin.Load(), cause == "")
		if w := s.Warnings(); cause != "" && (len(w) != 1 || !strings.Contains(w[0].Message, cause)) || cause == "" && len(w) > 0 {
			t.Errorf("%s: %v", cause, w)
		}
	}
}
